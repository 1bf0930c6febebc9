"""What the work on one field may use: threads, an engine and memory."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Callable, TypeVar

import numpy as np

from ..errors import MemoryLimitError, member_error
from ..runtime.engines import Entry
from ..runtime.memory import byte_limit
from ..runtime.threads import run_tasks, thread_count

Part = TypeVar("Part")
Result = TypeVar("Result")

_ALWAYS_ALLOWED_BYTES = 64e6  # less than Python itself takes
_LEAST_SHARED_PARTS = 3


class Budget:
    def __init__(
        self, threads: int | None = 1, engine: str | None = None, memory_limit: float | None = None, name: str = ""
    ) -> None:
        self.threads, self.engine, self.name = thread_count(threads), engine, name
        self._limit, self._reserved = byte_limit(memory_limit), 0.0
        _keep_freed_memory()

    def compiles(self, entry: Entry, numpy_seconds: float) -> bool:
        return entry.is_worthwhile(numpy_seconds, self.engine)

    def reserve(self, size: float, purpose: str, cure: str = "Crop or subsample the field") -> None:
        """Count bytes that are about to be allocated, or refuse."""
        self._reserved += size
        if self._reserved > max(self._limit, _ALWAYS_ALLOWED_BYTES):
            problem = (
                f"the tree of its {purpose} would take {self._reserved / 1e9:.3g} GB, over the limit of "
                f"{self._limit / 1e9:g} GB. {cure}, or raise the memory limit."
            )
            raise MemoryLimitError(str(member_error(self.name, problem)))

    def map(self, work: Callable[[Part], Result], parts: Sequence[Part], bytes_each: float = 1) -> list[Result]:
        """The results in order, from as many threads as fit."""
        threads = int(min(self.threads, (self._limit - self._reserved) // bytes_each))
        if threads < 2 or len(parts) < _LEAST_SHARED_PARTS:
            return [work(part) for part in parts]
        results: dict[int, Result] = {}
        numbers = range(len(parts))
        run_tasks(numbers, lambda number, _: work(parts[number]), results.__setitem__, lambda: None, threads, np.inf)
        return [results[number] for number in numbers]


@functools.cache
def _keep_freed_memory() -> None:
    """glibc hands freed memory back to the system unless it has seen a block this large come and go.

    Faulting it in again for every temporary array would double the time. The block is never touched.
    """
    np.empty(32_000_000, np.uint8)
