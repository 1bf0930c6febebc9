"""Runs tasks on threads, while the calling thread stays free for progress reports and Ctrl-C."""

from __future__ import annotations

import os
import queue
import threading
import time
from collections.abc import Sequence
from typing import Any, Callable, TypeVar

import numpy as np

from ..errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

_POLL_SECONDS = 0.1
_GRACE_SECONDS = 0.5
_BRIEF_SECONDS = 0.002  # below this, starting threads would show in the total
_UNWATCHED_SECONDS = 0.02  # and below this, a single one has nothing to offer


def thread_count(requested: int | None) -> int:
    """`requested`, or the number of cores that this process may use."""
    if requested is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not isinstance(requested, (int, np.integer)) or requested < 1:
        raise InputError(f"threads={requested!r} is no number of threads. Give 1 or more, or None for all cores.")
    return int(requested)


def run_tasks(
    tasks: Sequence[Task],
    work: Callable[[Task, np.ndarray], Result],
    collect: Callable[[Task, Result], None],
    poll: Callable[[], None],
    threads: int,
    expected_seconds: float,
) -> None:
    """Call `work(task, stop)` on threads, and `collect` and `poll` on this one. Any exception ends it all."""
    stop = np.zeros(1, np.uint8)
    if expected_seconds < (_BRIEF_SECONDS if min(threads, len(tasks)) > 1 else _UNWATCHED_SECONDS):
        for task in tasks:
            collect(task, work(task, stop))
            poll()
        return

    waiting, lock = iter(tasks), threading.Lock()
    finished: queue.SimpleQueue[tuple[Any, Any]] = queue.SimpleQueue()

    def serve() -> None:
        while not stop[0]:
            with lock:
                task = next(waiting, waiting)
            if task is waiting:
                return
            try:
                finished.put((task, work(task, stop)))  # type: ignore[arg-type]
            except BaseException as error:
                finished.put((task, error))

    pool = [threading.Thread(target=serve, daemon=True) for _ in range(min(threads, len(tasks)))]
    try:
        for thread in pool:
            thread.start()
        remaining = len(tasks)
        while remaining:
            try:
                task, result = finished.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                pass
            else:
                if isinstance(result, BaseException):
                    raise result
                collect(task, result)
                remaining -= 1
            poll()
    finally:
        stop[0] = 1
        # The compiler and one large assignment cannot be interrupted; they end in the background.
        deadline = time.monotonic() + _GRACE_SECONDS
        for thread in pool:
            if thread.is_alive():
                thread.join(max(deadline - time.monotonic(), 0))
