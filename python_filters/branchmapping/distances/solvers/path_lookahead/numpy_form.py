"""S(n, m) and the candidate lists behind it, a front of cells at a time. solver.py has the recurrence."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ....runtime.engines import inlined
from ...costs import power
from ..collapses.listing import Collapses
from ..collapses.numpy_form import lower_by_pairings
from ..forest import Forest, runs
from ..fronts import TileTable, each_of, lower
from ..solver import Tile


class Candidates(NamedTuple):
    cell: np.ndarray
    x: np.ndarray
    added: np.ndarray

    def only(self, chosen: np.ndarray) -> Candidates:
        return Candidates(self.cell[chosen], self.x[chosen], self.added[chosen])


class _Lists:
    """The candidates of all finished cells."""

    def __init__(self, cells: int, most: int) -> None:
        self.begin, self.size = np.zeros(cells, np.int64), np.zeros(cells, np.int32)
        self.pool, self.used, self.most = np.empty((2, min(2 * cells, most))), 0, most

    def store(self, places: np.ndarray, found: Candidates) -> bool:
        """Whether there was room."""
        size, end = np.bincount(found.cell, minlength=len(places)), self.used + len(found.cell)
        if end > self.pool.shape[1]:
            if end > self.most:
                return False
            grown = np.empty((2, min(2 * end, self.most)))
            grown[:, : self.used] = self.pool[:, : self.used]
            self.pool = grown
        self.pool[0, self.used : end], self.pool[1, self.used : end] = found.x, found.added
        self.begin[places], self.size[places], self.used = self.used + np.cumsum(size) - size, size, end
        return True

    def inherit(self, cell: np.ndarray, places: np.ndarray, added: np.ndarray) -> Candidates:
        size = self.size[places]
        index = runs(self.begin[places], size)
        return Candidates(np.repeat(cell, size), self.pool[0, index], self.pool[1, index] + np.repeat(added, size))


def sweep(
    forest: Forest,
    collapses: Collapses,
    root: np.ndarray,
    tile: Tile,
    squared: bool,
    leaf_cost: np.ndarray,
    most: int,
    stop: np.ndarray,
    totals: np.ndarray,
    endings: np.ndarray,
) -> tuple[bool, np.ndarray]:
    """Fill `totals` for the tile's pairs i < j, and `endings` with K unless it is empty.

    Returns whether room for `most` candidates was enough, and the table of S.
    """
    table, height, base = TileTable(forest.start, tile), forest.height, forest.base
    lists = _Lists(table.flat.size, most)
    for n, m in table.fronts(forest.level, stop):
        ending = _ending(forest, collapses, table, n, m, leaf_cost, stop)
        ends = np.flatnonzero(ending < np.inf)
        parts = [Candidates(ends, (height[n] - height[m])[ends], ending[ends]), *_inherited(forest, table, lists, n, m)]
        found = Candidates(*map(np.concatenate, zip(*parts)))
        found = _best_at_an_end(found, root[n] - base[m], base[n] - root[m], squared)
        found = _best_in_between(found) if squared else found
        if not lists.store(table.place(n, m), found):
            return False, table.values
        best = np.full(len(n), np.inf)
        lower(best, found.cell, found.added + power(found.x - (base[n] - base[m])[found.cell], squared))
        table[n, m] = best
        if endings.size:
            endings[n, m - forest.start[1]] = ending
    totals[:] = table[table.tops()]
    return True, table.values


def _ending(
    forest: Forest,
    collapses: Collapses,
    table: TileTable,
    n: np.ndarray,
    m: np.ndarray,
    leaf_cost: np.ndarray,
    stop: np.ndarray,
) -> np.ndarray:
    """K(n, m)."""
    if forest.level[n[0]] + forest.level[m[0]] == 0:
        return leaf_cost[n, m - forest.start[1]] if leaf_cost.size else np.zeros(len(n))
    best, saddles = np.full(len(n), np.inf), (forest.level[n] > 0) & (forest.level[m] > 0)
    best[saddles] = gone_above(forest, n[saddles]) + gone_above(forest, m[saddles])
    for _ in lower_by_pairings(collapses, forest.height, table, (n, m), np.zeros(len(n)), best, stop):
        pass
    return best


@inlined
def gone_above(forest: Forest, saddle: Any) -> Any:
    """What deleting all of a saddle's children costs."""
    child = forest.children[forest.first[saddle]]
    return forest.gone[child] + forest.rest[child]


def _inherited(forest: Forest, table: TileTable, lists: _Lists, n: np.ndarray, m: np.ndarray) -> list[Candidates]:
    """The candidates for which one path goes on into a child, whose siblings are deleted."""
    (of_a, in_a), (of_b, in_b) = each_of(forest.first, n), each_of(forest.first, m)
    a, b = forest.children[in_a], forest.children[in_b]
    return [
        lists.inherit(of_a, table.place(a, m[of_a]), forest.rest[a]),
        lists.inherit(of_b, table.place(n[of_b], b), forest.rest[b]),
    ]


def _best_at_an_end(found: Candidates, low: np.ndarray, high: np.ndarray, squared: bool) -> Candidates:
    """Those that no other equals at both ends of the range of d, by cell and rising x."""
    # Complex numbers are ordered by their real parts first, which keeps the cells apart.
    at_low = found.added + power(found.x - low[found.cell], squared)
    found = found.only(np.argsort(found.cell + 1j * at_low, kind="stable"))
    at_high = 1j * (found.added + power(found.x - high[found.cell], squared)) - found.cell
    record = np.minimum.accumulate(at_high)
    return found.only(np.append(True, record[1:] != record[:-1]))


def _best_in_between(found: Candidates) -> Candidates:
    """Of parabolas, drop those that the next overtakes before they overtake the previous."""
    while True:
        cell, x, added = found
        comparable = (cell[1:] == cell[:-1]) & (x[1:] > x[:-1])
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            overtakes = crossing(x[:-1], added[:-1], x[1:], added[1:])
        useless = comparable[:-1] & comparable[1:] & (overtakes[:-1] >= overtakes[1:])
        if not useless.any():
            return found
        found = found.only(np.concatenate([[True], ~useless, [True]]))


@inlined
def crossing(x1: Any, added1: Any, x2: Any, added2: Any) -> Any:
    """Twice the d at which added1 + (x1 - d)² = added2 + (x2 - d)²."""
    return x1 + x2 + (added2 - added1) / (x2 - x1)
