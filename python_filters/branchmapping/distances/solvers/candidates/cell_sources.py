"""The smaller cells that a cell (n, m) of the general recurrence draws on, for compiled code.

A source is a table row, a column, and the price of all that hangs off the way to it. `side` holds D
with both branches starting at their own parents; `offsets` are the two trees' first nodes.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ....runtime.engines import inlined, kernel
from ...assignment.dense import best_assignment, pick, submatrix, totals_without_each_pair
from ..forest import Forest
from ..lanes import line_of
from .outline import LEAF, Pair


class Sources(NamedTuple):
    row: np.ndarray
    column: np.ndarray
    add: np.ndarray


@kernel
def room_for_sources(forest: Forest, i: int, j: int) -> Sources:
    most = 2
    for tree in i, j:
        degree = 0
        for node in range(forest.start[tree], forest.start[tree + 1]):
            degree = max(degree, forest.first[node + 1] - forest.first[node])
        most *= degree + 1
    return Sources(np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most))


@inlined
def binary_sources(pair: Pair, n: int, m: int, side: np.ndarray, sources: Sources) -> tuple[int, float]:
    """List the sources where no saddle is wide. Returns their count, and the cell's own A if paths can end in it."""
    a, b, row, count = pair.a[np.uint64(n)], pair.b[np.uint64(m)], pair.slot[np.uint64(n)], 0
    if b.heavy != LEAF:
        count = _put(sources, _put(sources, count, row, b.heavy, b.heavy_rest), row, m - 1, b.light_rest)
    if a.heavy == LEAF:
        return count, np.inf
    p, q = pair.slot[np.uint64(a.heavy)], pair.slot[np.uint64(n - 1)]
    count = _put(sources, _put(sources, count, p, m, a.heavy_rest), q, m, a.light_rest)
    if b.heavy == LEAF:
        return count, np.inf
    p_side, q_side = line_of(side, p), line_of(side, q)
    p_heavy, p_light, q_heavy, q_light = p_side[b.heavy], p_side[m - 1], q_side[b.heavy], q_side[m - 1]
    if pair.paths:
        return count, paths_ended(a, b, p_heavy, p_light, q_heavy, q_light)
    # A pair of children that costs as much as deleting both is covered by the sources above.
    count = _put(sources, count, p, b.heavy, q_light) - (q_light >= a.heavy_rest + b.heavy_rest)
    count = _put(sources, count, p, m - 1, q_heavy) - (q_heavy >= a.heavy_rest + b.light_rest)
    count = _put(sources, count, q, b.heavy, p_light) - (p_light >= a.light_rest + b.heavy_rest)
    return _put(sources, count, q, m - 1, p_heavy) - (p_heavy >= a.light_rest + b.light_rest), np.inf


@inlined
def _put(sources: Sources, count: int, row: int, column: int, add: float) -> int:
    place = np.uint64(count)
    sources.row[place], sources.column[place], sources.add[place] = row, column, add
    return count + 1


@inlined
def paths_ended(a: Any, b: Any, p_heavy: float, p_light: float, q_heavy: float, q_light: float) -> float:
    """The price of ending two paths at binary saddles, from the sides of a's heavy and light child, p and q."""
    straight = min(p_heavy, a.light_rest + b.light_rest) + min(q_light, a.heavy_rest + b.heavy_rest)
    crossed = min(p_light, a.light_rest + b.heavy_rest) + min(q_heavy, a.heavy_rest + b.light_rest)
    return min(straight, crossed)  # type: ignore[no-any-return]


@inlined
def any_sources(forest: Forest, pair: Pair, n: int, m: int, side: np.ndarray, sources: Sources) -> tuple[int, float]:
    """`binary_sources` for saddles of any degree."""
    n, m = n + pair.offsets[0], m + pair.offsets[1]
    count, degree = one_sided(forest, n, m, pair.offsets, pair.slot, sources), forest.first[n + 1] - forest.first[n]
    if not 0 < degree < count:
        return count, np.inf
    match, gone_n, gone_m = children_block(forest, n, m, side, sources)
    if pair.paths:
        return count, best_assignment(match, gone_n, gone_m, None)[0]
    return add_wide_pairs(totals_without_each_pair(match, gone_n, gone_m), sources), np.inf


@inlined
def one_sided(forest: Forest, n: int, m: int, offsets: tuple[int, int], slot: np.ndarray, sources: Sources) -> int:
    """List the ways on into a child of n, then of m, which delete its siblings. Returns their count."""
    count = np.uint64(0)
    for index in range(np.uint64(forest.first[n]), np.uint64(forest.first[n + 1])):
        child = forest.children[index]
        sources.row[count], sources.column[count] = slot[np.uint64(child - offsets[0])], m - offsets[1]
        sources.add[count] = forest.rest[np.uint64(child)]
        count += np.uint64(1)
    for index in range(np.uint64(forest.first[m]), np.uint64(forest.first[m + 1])):
        child = forest.children[index]
        sources.row[count], sources.column[count] = slot[np.uint64(n - offsets[0])], child - offsets[1]
        sources.add[count] = forest.rest[np.uint64(child)]
        count += np.uint64(1)
    return np.int64(count)  # type: ignore[return-value]


@kernel
def add_wide_pairs(others: np.ndarray, sources: Sources) -> int:
    """After `one_sided`: the ways on in both trees, given the best assignment without each pair of children."""
    degree_n, degree_m = others.shape
    count = degree_n + degree_m
    for i in range(degree_n):
        for j in range(degree_m):
            sources.row[count], sources.column[count] = sources.row[i], sources.column[degree_n + j]
            sources.add[count] = others[i, j]
            count += 1
    return count


@kernel
def children_block(
    forest: Forest, n: int, m: int, side: np.ndarray, sources: Sources
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """After `one_sided`: the assignment between the children, as matches and each side's deletions.

    The caller solves it: each level of calls above the Hungarian method costs Numba another second.
    """
    above_n = forest.children[forest.first[n] : forest.first[n + 1]]
    above_m = forest.children[forest.first[m] : forest.first[m + 1]]
    block = submatrix(side, sources.row[: len(above_n)], sources.column[len(above_n) : len(above_n) + len(above_m)])
    return block, pick(forest.gone, above_n), pick(forest.gone, above_m)
