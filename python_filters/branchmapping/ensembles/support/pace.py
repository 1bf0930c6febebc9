"""Progress for work that goes in steps of unknown length."""

from __future__ import annotations

from ...runtime.progress import Progress, reporter


class Pace:
    """Reports the steps done out of the most there can be, and all of them only at the end."""

    def __init__(self, progress: Progress, label: str, most: int = 1) -> None:
        self._report, self._done, self.most = reporter(progress, label), 0, most

    def poll(self) -> None:
        self._report(min(self._done, self.most - 1), self.most)

    def step(self) -> None:
        self._done += 1
        self.poll()

    def finish(self) -> None:
        self._report(self.most, self.most)
