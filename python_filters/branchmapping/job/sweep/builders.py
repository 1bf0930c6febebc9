"""Builds members on threads, while the calling thread loads the next ones."""

from __future__ import annotations

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, Callable

_POLL_SECONDS = 0.1
#: Below, threads would wait for each other. Above, they share one field, since each would need its memory.
_FEWEST_SAMPLES, _MOST_SAMPLES = 30_000, 2**22


class Builders:
    """Results are collected in order, and on the calling thread. `poll` may raise to stop the work."""

    def __init__(self, threads: int, poll: Callable[[], object]) -> None:
        self._threads, self._poll = threads, poll
        self._pool = ThreadPoolExecutor(threads)
        self._pending: deque[tuple[Future[Any], Callable[[Any], None]]] = deque()

    def __enter__(self) -> Builders:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def submit(self, build: Callable[[int], Any], samples: int, collect: Callable[[Any], None]) -> None:
        """`build` takes the number of threads that it may use itself."""
        if self._threads == 1 or samples < _FEWEST_SAMPLES:
            self.finish()
            collect(build(1))
            return
        is_large = samples > _MOST_SAMPLES
        self.finish(0 if is_large else self._threads)
        self._pending.append((self._pool.submit(build, self._threads if is_large else 1), collect))

    def finish(self, left: int = 0) -> None:
        """Collect all but the last `left`."""
        while len(self._pending) > left:
            future, collect = self._pending.popleft()
            while not wait([future], _POLL_SECONDS).done:
                self._poll()
            collect(future.result())
