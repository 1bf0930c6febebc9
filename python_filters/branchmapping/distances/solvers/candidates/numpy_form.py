"""The candidate lists of `compiled_form`, in NumPy alone.

All cells whose two levels have the same sum are independent, so each such front is done at once.
"""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...assignment.dense import children_total, totals_without_each_pair
from ...costs import formula_value
from ..forest import Forest, runs
from ..spans import Rows
from .rows import Row, TermLists
from .terms import Terms, d_range

_PRUNING_PASSES = 3


class _Store:
    """The candidates of one cost term, for all cells."""

    def __init__(self, cells: int) -> None:
        self.x, self.added = np.empty((2, 2 * cells))
        self.used = 0
        self.begin, self.size = np.zeros((2, cells), np.int64)

    def append(self, cells: np.ndarray, sizes: np.ndarray, x: np.ndarray, added: np.ndarray) -> None:
        end = self.used + len(x)
        if end > len(self.x):
            larger = np.empty((2, end * 3 // 2))
            larger[0, : self.used], larger[1, : self.used] = self.x[: self.used], self.added[: self.used]
            self.x, self.added = larger
        self.x[self.used : end], self.added[self.used : end] = x, added
        self.begin[cells], self.size[cells] = self.used + np.cumsum(sizes) - sizes, sizes
        self.used = end


def fill(
    forest: Forest,
    columns: np.ndarray,
    terms: Terms,
    paths: bool,
    check_memory: Callable[[float], None],
    begin: int,
    end: int,
    given: Rows,
    leaf_cost: np.ndarray,
    stop: np.ndarray,
) -> Rows:
    """The rows of the nodes `begin` to `end` - 1, against those of the nodes `columns` that are of a later tree.

    `leaf_cost` is empty, or has a row for each leaf among them.
    """
    start, squared, rows = forest.start, terms.squared, np.arange(begin, end)
    row_top, column_top = (start[np.searchsorted(start, nodes, side="right")] - 1 for nodes in (rows, columns))
    front_of = (forest.level[rows, None] + forest.level[columns]).ravel()
    wanted = np.flatnonzero(row_top[:, None] < column_top)
    wanted = wanted[np.argsort(front_of[wanted], kind="stable")]
    slot, side = np.empty(end, np.int64), np.zeros((len(rows) + len(given), len(columns)))
    slot[[*rows.tolist(), *given]] = np.arange(len(side))
    lists = [_Store(side.size) for _ in terms.formula]
    for child, row in given.items():
        side[slot[child]] = row.side
        for store, own in zip(lists, row.terms):
            store.append(slot[child] * len(columns) + np.arange(len(columns)), own.end - own.begin, own.x, own.added)
    for cells in np.split(wanted, np.flatnonzero(np.diff(front_of[wanted])) + 1):
        if stop[0]:
            break
        r, c = np.divmod(cells, len(columns))
        n, m = rows[r], columns[c]
        owner, source, add, fresh = _sources(forest, n, m, slot, columns[0], side, paths, stop)
        if leaf_cost.size and front_of[cells[0]] == 0:
            fresh += leaf_cost.ravel()
        best = np.full(len(cells), np.inf)
        for formula, weight_a, weight_b, store in zip(terms.formula, terms.weight_a, terms.weight_b, lists):
            own_x = weight_a * forest.height[n] - weight_b * forest.height[m]
            cell, x, added = _draw(store, owner, source, add, own_x, fresh)
            own_a, own_b = weight_a * forest.base[n], weight_b * forest.base[m]
            root_a, root_b = weight_a * forest.base[row_top[r]], weight_b * forest.base[column_top[c]]
            cell, x, added = _prune(formula, squared, *d_range(formula, root_a, own_a, root_b, own_b), cell, x, added)
            store.append(cells, np.bincount(cell), x, added)
            values = added + formula_value(formula, squared, x, (own_a - own_b)[cell])
            np.minimum(best, np.minimum.reduceat(values, store.begin[cells] - store.begin[cells[0]]), out=best)
        side[r, c] = best
        check_memory(3 * side.nbytes + sum(2 * store.x.nbytes + 2 * side.nbytes for store in lists))
    ranges = [(s, s.begin.reshape(side.shape), (s.begin + s.size).reshape(side.shape)) for s in lists]
    return {
        begin + r: Row([TermLists(s.x, s.added, first[r], last[r]) for s, first, last in ranges], side[r])
        for r in range(len(rows))
    }


def _sources(
    forest: Forest,
    n: np.ndarray,
    m: np.ndarray,
    slot: np.ndarray,
    column_offset: int,
    side: np.ndarray,
    paths: bool,
    stop: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """What the cells (n, m) draw on: which of them, from which cell, at what price; and each new candidate's A."""
    first, children, gone, rest = forest.first, forest.children, forest.gone, forest.rest
    degree_n, degree_m = first[n + 1] - first[n], first[m + 1] - first[m]
    index = np.arange(len(n))
    a, b = children[runs(first[n], degree_n)], children[runs(first[m], degree_m)]
    owner_a, owner_b = np.repeat(index, degree_n), np.repeat(index, degree_m)
    found = [(owner_a, a, m[owner_a], rest[a]), (owner_b, n[owner_b], b, rest[b])]
    fresh = np.where(degree_n + degree_m == 0, 0.0, np.inf)

    binary = np.flatnonzero((degree_n == 2) & (degree_m == 2))
    a = children[first[n[binary]] + [[0], [0], [1], [1]]]
    b = children[first[m[binary]] + [[0], [1], [0], [1]]]
    paired, deleted = side[slot[a], b - column_offset], gone[a] + gone[b]
    if paths:
        settled = np.minimum(paired, deleted)
        fresh[binary] = np.minimum(settled[0] + settled[3], settled[1] + settled[2])
    else:
        useful = (paired < deleted)[::-1]
        found.append((binary[useful.nonzero()[1]], a[useful], b[useful], paired[::-1][useful]))

    for cell in np.flatnonzero(degree_n * degree_m > 4):
        if stop[0]:
            break
        a, b = children[first[n[cell]] : first[n[cell] + 1]], children[first[m[cell]] : first[m[cell] + 1]]
        match = side[np.ix_(slot[a], b - column_offset)]
        if paths:
            fresh[cell] = children_total(match, np.arange(len(a)), np.arange(len(b)), gone[a], gone[b])
        else:
            others = totals_without_each_pair(match, gone[a], gone[b])
            found.append((np.full(others.size, cell), np.repeat(a, len(b)), np.tile(b, len(a)), others.ravel()))

    owner, row, column, add = map(np.concatenate, zip(*found))
    return owner, slot[row] * side.shape[1] + column - column_offset, add, fresh


def _draw(
    lists: _Store, owner: np.ndarray, source: np.ndarray, add: np.ndarray, own_x: np.ndarray, fresh: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The candidates of the sources, and the cells' own: for each its cell, x and A."""
    sizes, new = lists.size[source], np.flatnonzero(fresh < np.inf)
    drawn = runs(lists.begin[source], sizes)
    return (
        np.concatenate([np.repeat(owner, sizes), new]),
        np.concatenate([lists.x[drawn], own_x[new]]),
        np.concatenate([lists.added[drawn] + np.repeat(add, sizes), fresh[new]]),
    )


def _prune(
    formula: int, squared: bool, low: np.ndarray, high: np.ndarray, cell: np.ndarray, x: np.ndarray, added: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Sort the candidates by cell, and drop those that are best nowhere between `low` and `high`."""
    at_low = added + formula_value(formula, squared, x, low[cell])
    at_high = added + formula_value(formula, squared, x, high[cell])
    keep: np.ndarray = np.argsort(at_low)
    keep = keep[np.argsort(cell[keep].astype(np.min_scalar_type(len(low))), kind="stable")]
    # Complex numbers compare by their real part first, which restarts the running minimum in each cell.
    record = np.minimum.accumulate(at_high[keep] * 1j - cell[keep])
    keep = keep[np.append(True, record[1:] != record[:-1])]
    keep = keep[np.append((np.diff(at_low[keep]) != 0) | (np.diff(cell[keep]) != 0), True)]

    for _ in range(_PRUNING_PASSES):
        inner = np.flatnonzero(cell[keep[:-2]] == cell[keep[2:]]) + 1
        left, middle, right = trio = keep[inner + np.array([[-1], [0], [1]])]
        lead_low, lead_high = at_low[right] - at_low[left], at_high[right] - at_high[left]
        lower, upper = low[cell[middle]], high[cell[middle]]
        d = lower + (upper - lower) * (lead_low / (lead_low - lead_high))
        hidden = np.zeros(len(inner), bool)
        for _ in range(3):
            values = added[trio] + formula_value(formula, squared, x[trio], d)
            # Strictly, or two neighbours that are equal over a stretch could remove each other.
            left_wins = values[0] < values[1]
            hidden |= left_wins & (values[2] < values[1])
            lower, upper = np.where(left_wins, d, lower), np.where(left_wins, upper, d)
            d = (lower + upper) / 2
        keep = np.delete(keep, inner[hidden])
        if 10 * hidden.sum() <= len(keep):
            break
    return cell[keep], x[keep], added[keep]
