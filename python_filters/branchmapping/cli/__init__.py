"""The `branchmapping` command. Start at arguments.py, then job.py."""

from __future__ import annotations

import os
import sys
import threading
import warnings
from collections.abc import Sequence
from typing import Any

from ..errors import BranchMappingWarning, InputError
from .arguments import parser

_MOST_WARNINGS = 5


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0, 1 if the job failed, or 130 on Ctrl-C. Wrong usage exits with 2."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if words[:1] == ["paraview"] and words[1:2] not in (["-h"], ["--help"], ["--"]):
        words.insert(1, "--")  # all that follows is ParaView's
    given = parser().parse_args(words)
    shown: list[str] = []

    def show(message: Any, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.append(str(message))
            if len(shown) <= _MOST_WARNINGS:
                _say("warning", message)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", BranchMappingWarning)
            warnings.showwarning = show
            return given.run(given) or 0
    except (InputError, OSError, MemoryError) as error:
        _say("error", str(error) or "Out of memory. Raise the persistence threshold.")
        return 1
    except KeyboardInterrupt:
        if sys.stderr.isatty():
            print(file=sys.stderr)  # past a progress bar
        _say("error", "Interrupted.")
        if threading.active_count() > 1:
            os._exit(130)  # an orderly exit would unload the code that those threads still run
        return 130
    finally:
        if len(shown) > _MOST_WARNINGS:
            _say("warning", f"... and {len(shown) - _MOST_WARNINGS} more.")


def _say(kind: str, message: object) -> None:
    print(f"branchmapping: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr, flush=True)
