"""The smaller cells that a cell (n, m) of the general recurrence draws on, for compiled code.

A source is a table row, a column, and the price of all that hangs off the way to it. `side` holds D
with both branches starting at their own parents; `offsets` are the two trees' first nodes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....runtime.engines import inlined, kernel
from ...assignment.dense import pick, submatrix
from ..forest import Forest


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


@inlined
def add_binary_pairs(side: np.ndarray, sources: Sources) -> int:
    """After `one_sided`, for two binary saddles: the ways on in both trees that match the two other children."""
    count = 4
    for main_a in range(2):
        for main_b in range(2, 4):
            paired = side[np.uint64(sources.row[1 - main_a]), np.uint64(sources.column[5 - main_b])]
            sources.row[count], sources.column[count] = sources.row[main_a], sources.column[main_b]
            sources.add[count] = paired
            count += paired < sources.add[main_a] + sources.add[main_b]
    return count


@kernel
def add_wide_pairs(others: np.ndarray, sources: Sources) -> int:
    """The same for saddles of any degree, given the best assignment of the others for each pair of children."""
    degree_n, degree_m = others.shape
    count = degree_n + degree_m
    for i in range(degree_n):
        for j in range(degree_m):
            sources.row[count], sources.column[count] = sources.row[i], sources.column[degree_n + j]
            sources.add[count] = others[i, j]
            count += 1
    return count


@inlined
def binary_children_assigned(side: np.ndarray, sources: Sources) -> float:
    """After `one_sided`: the price of ending two paths at binary saddles. A child's `rest` deletes the other."""
    row, column, add = sources
    straight = min(side[row[0], column[2]], add[1] + add[3]) + min(side[row[1], column[3]], add[0] + add[2])
    crossed = min(side[row[0], column[3]], add[1] + add[2]) + min(side[row[1], column[2]], add[0] + add[3])
    return min(straight, crossed)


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
