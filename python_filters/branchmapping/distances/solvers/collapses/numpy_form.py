"""The best pairing of two saddles' collapses, for many pairs of saddles at once.

A pairing of the collapses c and d costs their moves, plus the best assignment between the subtrees that
they leave hanging. There a pair costs its table entry plus `surcharge`, which the main pair is spared.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from ...assignment.dense import children_total
from ..fronts import TileTable, batches, each_of, lower
from .listing import NARROW, Collapses

#: An assignment has a pair in it if its total is below this share of deleting everything.
HAS_A_PAIR = 1 - 1e-11
#: Pairings that differ by less than this factor tie.
TIED = 1 + 1e-12

_PAIRINGS_AT_ONCE = 2**15
_WIDEST_BY_SUBSETS = 12
_ENTRIES_AT_ONCE = 2**19


def lower_by_pairings(
    collapses: Collapses,
    height: np.ndarray,
    table: TileTable,
    cells: tuple[np.ndarray, np.ndarray],
    surcharge: np.ndarray,
    best: np.ndarray,
    stop: np.ndarray,
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Lower `best` to each cell's best pairing. Yields the collapses tried and their totals, inf if hopeless."""
    for cell, c, d in _useful_pairings(collapses, height, *cells):
        totals = np.full(len(cell), np.inf)
        size = np.maximum(_size(collapses, c), _size(collapses, d))
        for width, group in _groups_by_size(size):
            if stop[0]:
                return
            at, moves = cell[group], collapses.price[c[group]] + collapses.price[d[group]]
            ceiling = best[at] * TIED - moves + surcharge[at]
            assigned = _assigned(collapses, table, c[group], d[group], width, surcharge[at], ceiling)
            totals[group] = moves + np.maximum(assigned - surcharge[at], 0.0)
            lower(best, at, totals[group])
        yield c, d, totals


def _useful_pairings(
    collapses: Collapses, height: np.ndarray, n: np.ndarray, m: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Batches of (cell, c, d), for the collapses that reach above the other saddle and find enough partners."""
    cells = np.flatnonzero((collapses.farthest[n] > height[m]) & (collapses.farthest[m] > height[n]))
    n, m = n[cells], m[cells]
    of, c = each_of(collapses.first, n)
    reaches = collapses.reach[c] > height[m[of]]
    of, c = of[reaches], c[reaches]
    for batch in batches((collapses.first[m + 1] - collapses.first[m])[of], _PAIRINGS_AT_ONCE):
        row, d = each_of(collapses.first, m[of[batch]])
        reaches = collapses.reach[d] > height[n[of[batch]]][row]
        cell, own, d = cells[of[batch]][row[reaches]], c[batch][row[reaches]], d[reaches]
        enough = (_size(collapses, own) >= collapses.pairs[d]) & (_size(collapses, d) >= collapses.pairs[own])
        yield cell[enough], own[enough], d[enough]


def _size(collapses: Collapses, c: np.ndarray) -> np.ndarray:
    return collapses.begin[c + 1] - collapses.begin[c]


def _groups_by_size(size: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Small assignments first: their totals rule out many of the large ones."""
    for width in np.flatnonzero(np.bincount(size)).tolist():
        group = np.flatnonzero(size == width)
        step = _ENTRIES_AT_ONCE // (width << width - 1) if width <= _WIDEST_BY_SUBSETS else 1
        for begin in range(0, len(group), step):
            yield width, group[begin : begin + step]


def _assigned(
    collapses: Collapses,
    table: TileTable,
    c: np.ndarray,
    d: np.ndarray,
    width: int,
    surcharge: np.ndarray,
    ceiling: np.ndarray,
) -> np.ndarray:
    """The assignments' totals; inf for those without a pair, and for some above their `ceiling`."""
    padded = width if width <= _WIDEST_BY_SUBSETS else 0
    rows, gone_a = _hanging(collapses, c, padded, table.rows)
    columns, gone_b = _hanging(collapses, d, padded, table.columns)
    match = table.flat.take((rows * table.values.shape[1])[:, None] + columns)
    match += surcharge
    totals, nothing = np.full(len(c), np.inf), gone_a.sum(axis=0) + gone_b.sum(axis=0)
    hopeful = slice(None) if width <= NARROW else _lower_bound(match, gone_a, gone_b) <= ceiling
    match, gone_a, gone_b = match[..., hopeful], gone_a[:, hopeful], gone_b[:, hopeful]
    if match.size and padded:
        totals[hopeful] = _by_subsets(np.minimum(match, gone_a[:, None] + gone_b, out=match))
    elif match.size:
        everything = np.arange(len(gone_a)), np.arange(len(gone_b))
        totals[0] = children_total(match[..., 0], *everything, gone_a[:, 0], gone_b[:, 0])
    return np.where(totals < HAS_A_PAIR * nothing, totals, np.inf)


def _hanging(collapses: Collapses, c: np.ndarray, padded: int, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A column per collapse: its subtrees' places among `nodes`, and their deletions. Padding matches nothing."""
    begin, end = collapses.begin[c], collapses.begin[c + 1]
    index = begin + np.arange(padded or end[0] - begin[0])[:, None]
    real = index < end
    places = np.where(real, collapses.hanging.take(index, mode="clip") - nodes[0], len(nodes))
    return places, collapses.gone.take(index, mode="clip") * real


def _lower_bound(match: np.ndarray, gone_a: np.ndarray, gone_b: np.ndarray) -> np.ndarray:
    """Each row pays its cheapest choice, then each column the least that it adds to that."""
    row_price = np.minimum(gone_a, match.min(axis=1))
    return row_price.sum(axis=0) + np.minimum(gone_b, (match - row_price[:, None]).min(axis=0)).sum(axis=0)


def _by_subsets(cost: np.ndarray) -> np.ndarray:
    """best(S) = min over j in S of best(S - j) + cost(|S|, j), for the sets S of columns that the first rows take."""
    best = cost[0]
    for row, (smaller, column) in zip(cost[1:], _subset_steps(len(cost))):
        best = (best[smaller] + row[column]).min(axis=0)
    return best[0]


@functools.cache
def _subset_steps(width: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """For |S| = 2, 3, ... the number of S - j among the sets of its size, and j; a column per S."""
    steps = []
    for size in range(2, width + 1):
        number = {subset: k for k, subset in enumerate(itertools.combinations(range(width), size - 1))}
        subsets = list(itertools.combinations(range(width), size))
        smaller = [[number[subset[:k] + subset[k + 1 :]] for subset in subsets] for k in range(size)]
        steps.append((np.array(smaller), np.array(subsets).T))
    return steps
