"""Clocks, a memory gauge, and tables."""

from __future__ import annotations

import time
import tracemalloc
from collections.abc import Sequence
from typing import Any, Callable

import numpy as np

import branchmapping as bm

_SECONDS_PER_FIGURE = 1.0


def best_time(work: Callable[[Any], Any], set_up: Callable[[], Any] = lambda: None) -> tuple[float, Any]:
    """The least time of `work(set_up())` over several runs, and its result. The first run warms up."""
    times: list[float] = []
    deadline = np.inf
    while len(times) < (3 if sum(times[1:]) < 5 else 2) or time.perf_counter() < deadline:
        argument = set_up()
        begin = time.perf_counter()
        result = work(argument)
        times.append(time.perf_counter() - begin)
        deadline = min(deadline, time.perf_counter() + _SECONDS_PER_FIGURE)
    return min(times), result


def best_in_turn(*works: Callable[[], Any], rounds: int = 7) -> list[float]:
    """The least time of each. They take turns, so that a machine whose speed drifts treats them alike."""
    times = np.empty((rounds, len(works)))
    for turn, index in np.ndindex(times.shape):
        begin = time.perf_counter()
        works[index]()
        times[turn, index] = time.perf_counter() - begin
    return times.min(axis=0).tolist()  # type: ignore[no-any-return]


def fresh(trees: Sequence[bm.MergeTree]) -> list[bm.MergeTree]:
    """Copies that have their normal form, and on which nothing else has been computed yet."""
    copies = [bm.MergeTree(tree.parent, tree.value).simplified(*tree.thresholds) for tree in trees]
    assert all(len(tree.normal) for tree in copies)
    return copies


def time_matrix(trees: Sequence[bm.MergeTree], **options: Any) -> tuple[float, np.ndarray]:
    options = {"threads": 1, "engine": "numba", **options}
    return best_time(lambda copies: bm.distance_matrix(copies, **options), lambda: fresh(trees))


def peak_megabytes(work: Callable[[], Any]) -> float:
    """What `work` allocates at most, in Python, NumPy and Numba."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def node_pairs(trees: Sequence[bm.MergeTree]) -> float:
    sizes = np.array([len(tree.parent) for tree in trees], float)
    return float(sizes.sum() ** 2 - sizes @ sizes) / 2


def duration(seconds: float) -> str:
    unit, factor = next(((u, f) for u, f in (("s", 1), ("ms", 1e3)) if seconds * f >= 1), ("µs", 1e6))
    return f"{seconds * factor:.3g} {unit}"


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
