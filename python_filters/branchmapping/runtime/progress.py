"""Progress reports: a function of (done, total), which may raise to stop the work."""

from __future__ import annotations

import sys
import time
from typing import Callable, Union

Report = Callable[[int, int], object]
#: A function, True for a bar on the terminal, or nothing.
Progress = Union[Report, bool, None]

_BAR_WIDTH = 30
_REDRAW_SECONDS = 0.2


def reporter(progress: Progress, label: str) -> Report:
    if callable(progress):
        return progress
    return _TerminalBar(label) if progress else lambda done, total: None


class _TerminalBar:
    """Appears only once the work has taken a moment."""

    def __init__(self, label: str) -> None:
        self._label, self._drawn_at, self._visible = label, time.monotonic(), False

    def __call__(self, done: int, total: int) -> None:
        finished = done >= total
        if self._visible if finished else time.monotonic() - self._drawn_at >= _REDRAW_SECONDS:
            bar = "#" * (_BAR_WIDTH * done // total)
            line = f"\r{self._label} [{bar:<{_BAR_WIDTH}}] {done}/{total}"
            print(line, end="\n" if finished else "", file=sys.stderr, flush=True)
            self._drawn_at, self._visible = time.monotonic(), not finished
