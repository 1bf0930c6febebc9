"""Errors and warnings, the way VTK objects report them."""

from __future__ import annotations

import contextlib
import traceback
import warnings
from collections.abc import Iterator
from typing import Any

from vtkmodules.vtkCommonCore import vtkOutputWindow

from ..errors import Aborted, BranchMappingWarning, InputError

_MOST_WARNINGS = 3


def report_error(algorithm: Any, error: BaseException) -> None:
    """One line for what the user can cure; a traceback for what is our fault."""
    expected = isinstance(error, (InputError, Aborted))
    text = str(error) if expected else "".join(traceback.format_exception(type(error), error, error.__traceback__))
    _display(algorithm, "Error", text)


@contextlib.contextmanager
def reported_warnings(algorithm: Any) -> Iterator[None]:
    """A long series can warn alike for each member, so only the first few are shown."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", BranchMappingWarning)
        yield
    messages = list(dict.fromkeys(str(warning.message) for warning in caught))
    if len(messages) > _MOST_WARNINGS:
        messages[_MOST_WARNINGS:] = [f"... and {len(messages) - _MOST_WARNINGS} more warnings."]
    if messages:
        _display(algorithm, "Warning", "\n".join(messages))


def _display(algorithm: Any, kind: str, text: str) -> None:
    getattr(vtkOutputWindow.GetInstance(), f"Display{kind}Text")(f"{kind} in {type(algorithm).__name__}: {text}\n")
