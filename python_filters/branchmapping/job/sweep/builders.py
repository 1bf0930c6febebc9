"""Builds members on threads or in helping processes, while the calling thread loads the next ones."""

from __future__ import annotations

import time
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, Callable

from ...datasets.member import Built, Member
from .crew import Crew, Errand

_POLL_SECONDS = 0.1
#: Below, threads would wait for each other. Above, they share one field, since each would need its memory.
_FEWEST_SAMPLES, _MOST_SAMPLES = 30_000, 2**22
_WORTH_HELP_SECONDS = 0.5  # of loading still to come; a helper takes about half as long to start


class Builders:
    """Results are collected in order, and on the calling thread. `poll` may raise to stop the work."""

    def __init__(self, threads: int, poll: Callable[[], object]) -> None:
        self._threads, self._poll = threads, poll
        self._pool, self._crew = ThreadPoolExecutor(threads), Crew(threads - 1)
        self._pending: deque[tuple[Future[Built] | Errand, Callable[[Built], None]]] = deque()
        self._wants_help = False

    def __enter__(self) -> Builders:
        return self

    def __exit__(self, *_: object) -> None:
        self._crew.close()
        self._pool.shutdown(cancel_futures=True)

    def expect(self, loading_seconds: float) -> None:
        """Say how long the remaining steps will take to load. The threads mostly stand still meanwhile."""
        self._wants_help = loading_seconds > _WORTH_HELP_SECONDS

    def submit(
        self, member: Member, tree_type: str | None, options: dict[str, Any], collect: Callable[[Built], None]
    ) -> None:
        """`options` are those of `field_tree`, but for the threads."""
        if self._threads == 1 or member.samples < _FEWEST_SAMPLES:
            self.finish()
            collect(member.build(tree_type, threads=1, **options))
            return
        is_large = member.samples > _MOST_SAMPLES
        options = {**options, "threads": self._threads if is_large else 1}
        self.finish(0 if is_large else self._threads + self._crew.room)
        errand = self._crew.take(member, tree_type, options, self._wants_help)
        self._pending.append((errand or self._pool.submit(member.build, tree_type, **options), collect))

    def finish(self, left: int = 0) -> None:
        """Collect all but the last `left`."""
        while len(self._pending) > left:
            task, collect = self._pending.popleft()
            while not _ends_soon(task):
                self._poll()
            collect(task.result())


def _ends_soon(task: Future[Built] | Errand) -> bool:
    if isinstance(task, Future):
        return bool(wait([task], _POLL_SECONDS).done)
    deadline = time.monotonic() + _POLL_SECONDS
    while not task.done() and time.monotonic() < deadline:
        time.sleep(0.001)
    return task.done()
