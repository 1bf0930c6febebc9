"""E(n, m) with look-ahead, a front of cells at a time. solver.py has the recurrence."""

from __future__ import annotations

import numpy as np

from ...costs import power
from ..collapses.listing import Collapses
from ..collapses.numpy_form import lower_by_pairings
from ..forest import Forest
from ..fronts import TileTable, each_of, lower
from ..solver import Tile


def sweep(
    forest: Forest,
    collapses: Collapses,
    tile: Tile,
    squared: bool,
    leaf_cost: np.ndarray,
    stop: np.ndarray,
    totals: np.ndarray,
) -> np.ndarray:
    """Fill `totals` for the tile's pairs i < j. Returns the table."""
    table, height = TileTable(forest.start, tile), forest.height
    for n, m in table.fronts(forest.level, stop):
        difference = power(height[n] - height[m], squared)
        if forest.level[n[0]] + forest.level[m[0]] == 0:
            table[n, m] = difference + (leaf_cost[n, m - forest.start[1]] if leaf_cost.size else 0.0)
            continue
        best = _through_one_child(forest, table, n, m)
        for _ in lower_by_pairings(collapses, height, table, (n, m), difference, best, stop):
            pass
        table[n, m] = best
    n, m = table.tops()
    totals[:] = table[n, m] + power(forest.base[n] - forest.base[m], squared)
    return table.values


def _through_one_child(forest: Forest, table: TileTable, n: np.ndarray, m: np.ndarray) -> np.ndarray:
    """The least of E(a, m) + rest(a) and E(n, b) + rest(b), over the children a of n and b of m."""
    best, place = np.full(len(n), np.inf), table.place(n, m)
    for nodes, stride in (n, table.values.shape[1]), (m, 1):
        cell, index = each_of(forest.first, nodes)
        child = forest.children[index]
        lower(best, cell, table.flat.take((place - nodes * stride)[cell] + child * stride) + forest.rest[child])
    return best
