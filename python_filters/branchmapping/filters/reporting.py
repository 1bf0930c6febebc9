"""Errors and warnings, the way VTK objects report them."""

from __future__ import annotations

import contextlib
import threading
import time
import traceback
import warnings
from collections.abc import Iterator
from typing import Any, Callable

from vtkmodules.vtkCommonCore import vtkOutputWindow

from ..errors import Aborted, BranchMappingWarning, InputError
from ..job.waiting import LongWait

_MOST_WARNINGS = 3
_SLOW_UPDATE_SECONDS, _PROGRESS_SHARE, _LONGEST_PAUSE_SECONDS = 0.001, 0.02, 0.4
#: What makes a GUI show a warning before the filter has finished.
REPAINTERS: list[Callable[[], None]] = []
_waiting: list[tuple[Any, str, bool]] = []


class ProgressBar:
    """For one stage. A GUI repaints at each update, so while updates are slow, most are skipped."""

    def __init__(self) -> None:
        self._due = self._last_seconds = 0.0

    def show(self, algorithm: Any, share: float) -> None:
        begin = time.monotonic()
        if begin >= self._due:
            algorithm.UpdateProgress(share)
            took = time.monotonic() - begin
            usual, self._last_seconds = min(took, self._last_seconds), took  # a single slow one may be chance
            if usual > _SLOW_UPDATE_SECONDS:
                self._due = begin + took + min(usual / _PROGRESS_SHARE, _LONGEST_PAUSE_SECONDS)


def report_error(algorithm: Any, error: BaseException) -> None:
    """One line for what the user can cure; a traceback for what is our fault."""
    expected = isinstance(error, (InputError, Aborted))
    text = str(error) if expected else "".join(traceback.format_exception(type(error), error, error.__traceback__))
    _display(algorithm, "Error", text)


def report_note(algorithm: Any, text: str) -> None:
    """Goes to ParaView's Output Messages without opening them."""
    if text:
        vtkOutputWindow.GetInstance().DisplayText(f"{type(algorithm).__name__}: {text}\n")


@contextlib.contextmanager
def reported_warnings(algorithm: Any) -> Iterator[None]:
    """Shows each as it arises. A long series can warn alike for each member, so only the first few of a kind are."""
    own_thread, categories = threading.current_thread(), set()
    by_origin: dict[tuple[str, int], set[str]] = {}

    def show(message: Any, category: type, filename: str, line: int, *_: Any) -> None:
        categories.add(category)
        alike = by_origin.setdefault((filename, line), set())
        if str(message) not in alike and len(alike) < _MOST_WARNINGS:
            _waiting.append((algorithm, str(message), LongWait in categories))
        alike.add(str(message))
        if threading.current_thread() is own_thread:
            show_waiting_warnings()

    with warnings.catch_warnings():
        warnings.simplefilter("always", BranchMappingWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            yield
        finally:
            show_waiting_warnings()
    withheld = sum(max(len(alike) - _MOST_WARNINGS, 0) for alike in by_origin.values())
    if withheld:
        _display(algorithm, "Warning", f"... and {withheld} more warnings.")


def show_waiting_warnings() -> None:
    """Those of worker threads, which must not touch the GUI."""
    while _waiting:
        algorithm, message, is_long = _waiting.pop(0)
        _display(algorithm, "Warning", message)
        for repaint in REPAINTERS if is_long else ():
            repaint()


def _display(algorithm: Any, kind: str, text: str) -> None:
    getattr(vtkOutputWindow.GetInstance(), f"Display{kind}Text")(f"{kind} in {type(algorithm).__name__}: {text}\n")
