"""E(n, m) with look-ahead, in loops for Numba. solver.py has the recurrence."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....runtime.engines import inlined, kernel
from ...costs import power
from ..collapses.compiled_form import Workspace, lower_by_pairings, offers_of, workspace
from ..collapses.listing import Collapses
from ..collapses.small_assignments import least
from ..forest import Forest
from ..solver import Tile


class Forks(NamedTuple):
    """The column tree, with its saddles in post-order. One of more than two children takes several entries."""

    leaf_height: np.ndarray  #: inf for saddles
    nodes: np.ndarray  #: the columns of a saddle and of two of its children
    #: First `rest` of the previous saddle if it is a child: reading a value that was just written would stall.
    rests: np.ndarray


def sweep(
    forest: Forest,
    collapses: Collapses,
    tile: Tile,
    squared: bool,
    leaf_cost: np.ndarray,
    stop: np.ndarray,
    totals: np.ndarray,
) -> np.ndarray:
    """Fill `totals` for the tile's pairs i < j. Returns the table of the last."""
    start, work = forest.start, workspace(forest.start, tile, collapses)
    for i in range(tile.row_begin, tile.row_end):
        for j in range(max(tile.column_begin, i + 1), tile.column_end):
            _fill(forest, collapses, work, i, j, squared, leaf_cost, stop)
            n, m = start[i + 1] - 1, start[j + 1] - 1
            roots = power(forest.base[n] - forest.base[m], squared)
            totals[i - tile.row_begin, j - tile.column_begin] = work.table[n - start[i], m - start[j]] + roots
    return work.table


@kernel
def _fill(
    forest: Forest,
    collapses: Collapses,
    work: Workspace,
    i: int,
    j: int,
    squared: bool,
    leaf_cost: np.ndarray,
    stop: np.ndarray,
) -> None:
    start, first, children, height = forest.start, forest.first, forest.children, forest.height
    offers, forks = offers_of(collapses, height, start[j], start[j + 1], work), _forks(forest, start[j], start[j + 1])
    for n in range(start[i], start[i + 1]):
        if stop[0]:
            return
        row = work.table[n - start[i], : start[j + 1] - start[j]]
        if first[n] == first[n + 1]:
            _match_leaf(row, height[n], forks.leaf_height, squared)
            for column in range(leaf_cost.shape[1]):
                row[column] += leaf_cost[n, column]
        else:
            row.fill(np.inf)
            for child in children[first[n] : first[n + 1]]:
                _lower_to(row, work.table[child - start[i]], forest.rest[child])
            lower_by_pairings(collapses, offers, work, n, start[i], height[n], 1 + squared, row, stop)
        _descend(row, forks)


@kernel
def _forks(forest: Forest, begin: int, end: int) -> Forks:
    first, children, count = forest.first, forest.children, 0
    leaf_height, nodes, rests = np.empty(end - begin), np.empty((end - begin, 3), np.uint64), np.empty((end - begin, 3))
    for m in range(begin, end):
        leaf_height[m - begin] = forest.height[m] if first[m] == first[m + 1] else np.inf
        for index in range(first[m], first[m + 1], 2):
            b1, b2 = children[index], children[min(index + 1, first[m + 1] - 1)]
            chained = count > 0 and b1 == begin + np.int64(nodes[count - 1, 0])
            nodes[count, 0], nodes[count, 1], nodes[count, 2] = m - begin, (b2 if chained else b1) - begin, b2 - begin
            rests[count, 0], rests[count, 1] = (
                forest.rest[b1] if chained else np.inf,
                forest.rest[b2 if chained else b1],
            )
            rests[count, 2], count = forest.rest[b2], count + 1
    return Forks(leaf_height, nodes[:count], rests)


@inlined
def _descend(row: np.ndarray, forks: Forks) -> None:
    """E(n, m) <= E(n, b) + rest(b)"""
    (_, nodes, rests), previous = forks, np.inf
    for k in range(len(nodes)):
        best = least(row[nodes[k, 0]], least(row[nodes[k, 1]] + rests[k, 1], row[nodes[k, 2]] + rests[k, 2]))
        row[nodes[k, 0]] = previous = least(previous + rests[k, 0], best)


@inlined
def _match_leaf(row: np.ndarray, own: float, heights: np.ndarray, squared: bool) -> None:
    for column in range(len(row)):
        row[column] = power(own - heights[column], squared)


@inlined
def _lower_to(row: np.ndarray, other: np.ndarray, added: float) -> None:
    for column in range(len(row)):
        row[column] = least(row[column], other[column] + added)
