"""Builds members on threads or in helping processes, while the calling thread loads the next ones."""

from __future__ import annotations

import time
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, Callable

from ...datasets.member import Built, Member
from ...runtime.engines import can_compile
from .crew import Crew, Errand

_POLL_SECONDS = 0.1
#: Below, threads would wait for each other. Above, they share one field, since each would need its memory.
_FEWEST_SAMPLES, _MOST_SAMPLES = 30_000, 2**22
_WORTH_HELP_SECONDS = 0.5  # a helper takes about half as long to start
_CONTENDED_SECONDS_PER_SAMPLE = 3e-8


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

    def expect(self, loading_seconds: float, samples: float, engine: str | None) -> None:
        """Say what is still to come. Threads stand still during loading, and without Numba wait for each other."""
        contended = 0.0 if can_compile(engine) else samples * _CONTENDED_SECONDS_PER_SAMPLE
        self._wants_help = loading_seconds + contended > _WORTH_HELP_SECONDS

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
        while not (errand := self._crew.take(member, tree_type, options, self._wants_help)) and self._lacks_a_core():
            self.finish(len(self._pending) - 1)
        self._pending.append((errand or self._pool.submit(member.build, tree_type, **options), collect))

    def _lacks_a_core(self) -> bool:
        running = sum(isinstance(task, Future) and not task.done() for task, _ in self._pending)
        return running > 0 and self._crew.working > 0 and running + self._crew.working >= self._threads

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
