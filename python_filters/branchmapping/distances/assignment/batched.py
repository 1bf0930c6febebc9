"""The totals of many assignments at once, in NumPy, where a call costs more than a small problem's arithmetic.

Rounds of bidding settle most rows of all problems; the Hungarian method then runs for the rest in step.
Both keep every assigned row at its cheapest column under the prices, so the result is exact.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .dense import best_assignment

_BATCH_ENTRIES = 500_000
_FEWEST_TOGETHER = 5  # fewer problems are faster one by one
_BIDDING_ROUNDS = 24


class Sets(NamedTuple):
    """One side of each problem: set k is the entries begin[k] to begin[k] + size[k] - 1 of `members`."""

    members: np.ndarray
    begin: np.ndarray
    size: np.ndarray
    skip: np.ndarray  #: by member

    def padded(self, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The chosen sets' members in rows of one length, which of these are real, and their skips."""
        rank = np.arange(max(self.size[chosen].max(), 1))
        is_real = rank < self.size[chosen, None]
        members = self.members[np.where(is_real, self.begin[chosen, None] + rank, 0)]
        return members, is_real, np.where(is_real, self.skip[members], 0.0)


def set_totals(table: np.ndarray, rows: Sets, columns: Sets, stop: np.ndarray) -> np.ndarray:
    """`dense.children_total` for each pair of a set of rows and a set of columns."""
    totals = np.zeros(len(rows.size))
    # Problems of like size go together, so that little is padding.
    bits_r, bits_c = (np.frexp(np.maximum(sets.size - 1, 1))[1] for sets in (rows, columns))
    is_greedy = np.minimum(bits_r, bits_c) == 1
    kind = np.where(is_greedy, 64 * bits_r + bits_c, -((np.maximum(bits_r, bits_c) + 1) // 2))
    for own in np.unique(kind).tolist():
        group = np.flatnonzero(kind == own)
        at_once = min(_BATCH_ENTRIES // max(int(rows.size[group].max() * columns.size[group].max()), 1), len(group))
        if at_once < (1 if is_greedy[group[0]] else _FEWEST_TOGETHER):
            at_once = 1
        for begin in range(0, len(group), at_once):
            if stop[0]:
                return totals
            chosen = group[begin : begin + at_once]
            (r, real_r, skip_r), (c, real_c, skip_c) = rows.padded(chosen), columns.padded(chosen)
            match = np.where(real_r[:, :, None] & real_c[:, None], table[r[:, :, None], c[:, None]], np.inf)
            totals[chosen] = best_totals(match, skip_r, skip_c)
    return totals


def best_totals(match: np.ndarray, skip_row: np.ndarray, skip_column: np.ndarray) -> np.ndarray:
    """The total of `dense.best_assignment` for each problem along the first axis."""
    if match.shape[1] > match.shape[2]:
        return best_totals(match.transpose(0, 2, 1), skip_column, skip_row)
    count, rows, columns = match.shape
    if rows > 2 and count == 1:
        return np.array([best_assignment(match[0], skip_row[0], skip_column[0], None)[0]])
    # One more column stands for staying unmatched. It has room for all rows.
    savings = np.zeros((count, rows, columns + 1))
    np.subtract(match, skip_row[:, :, None] + skip_column[:, None], out=savings[:, :, :columns])
    column_of = _greedy_columns(savings) if rows <= 2 else _Problems(savings).cheapest_columns()
    # Add up the chosen entries themselves: the savings have lost the digits of small matches.
    problem, row = np.nonzero(column_of < columns)
    row_cost, column_cost, column = skip_row.copy(), skip_column.copy(), column_of[problem, row]
    row_cost[problem, row], column_cost[problem, column] = match[problem, row, column], 0.0
    return row_cost.sum(axis=1) + column_cost.sum(axis=1)


def _greedy_columns(savings: np.ndarray) -> np.ndarray:
    """Of two rows that want the same column, the one that loses less takes its second choice."""
    column_of, unmatched = savings.argmin(axis=2), savings.shape[2] - 1
    clash = np.flatnonzero((column_of[:, 0] == column_of[:, -1]) & (column_of[:, 0] != unmatched))
    if savings.shape[1] == 2 and len(clash):
        others = savings[clash]
        best = others.min(axis=2)
        others[np.arange(len(clash)), :, column_of[clash, 0]] = np.inf
        yielding = (others.min(axis=2) - best).argmin(axis=1)
        column_of[clash, yielding] = others[np.arange(len(clash)), yielding].argmin(axis=1)
    return column_of


class _Problems:
    """Assignments of every row to a column of its own, or to the last one. Free columns have the price 0."""

    def __init__(self, savings: np.ndarray) -> None:
        count, rows, columns = savings.shape
        self.savings, self.unmatched, self.price = savings, columns - 1, np.zeros((count, columns))
        self.column_of, self.row_of = np.full((count, rows), -1), np.full((count, columns), -1)

    def cheapest_columns(self) -> np.ndarray:
        for _ in range(_BIDDING_ROUNDS):
            problem, row = np.nonzero(self.column_of < 0)
            if not len(row):
                break
            self._bid(problem, row)
        while True:
            is_open = self.column_of < 0
            problems = np.flatnonzero(is_open.any(axis=1))
            if not len(problems):
                return self.column_of
            self._augment(problems, is_open[problems].argmax(axis=1))

    def _bid(self, problem: np.ndarray, row: np.ndarray) -> None:
        """Each open row bids for its cheapest column what it would lose in its second. The highest bid takes it."""
        costs, each = self.savings[problem, row] - self.price[problem], np.arange(len(row))
        column = costs.argmin(axis=1)
        cheapest = costs[each, column]
        costs[each, column] = np.inf
        gives_up = cheapest >= 0
        self.column_of[problem[gives_up], row[gives_up]] = self.unmatched
        bid, bidders = costs.min(axis=1) - cheapest, np.flatnonzero(~gives_up)
        lot = problem * costs.shape[1] + column
        bidders = bidders[np.lexsort((bid[bidders], lot[bidders]))]
        won = bidders[np.diff(lot[bidders], append=-1) != 0]
        problem, row, column = problem[won], row[won], column[won]
        outbid = self.row_of[problem, column]
        self.column_of[problem[outbid >= 0], outbid[outbid >= 0]] = -1
        self.column_of[problem, row], self.row_of[problem, column] = column, row
        self.price[problem, column] -= bid[won]

    def _augment(self, problems: np.ndarray, new_row: np.ndarray) -> None:
        """Give one more row of each problem a column, along the shortest path to a free one."""
        price, row_of, each = self.price[problems], self.row_of[problems], np.arange(len(problems))
        reach = self.savings[problems, new_row] - price
        via, closed = np.repeat(new_row[:, None], reach.shape[1], axis=1), np.zeros(reach.shape)
        while True:
            column = (reach + closed).argmin(axis=1)
            row, distance = row_of[each, column], reach[each, column]
            if row.max() < 0:
                break
            # A problem that has reached a free column stands still: nothing is nearer than infinity.
            still = np.where(row < 0, np.inf, 0.0)
            closed[each, column] = np.where(row < 0, 0.0, np.inf)
            costs = self.savings[problems, row] - price
            through = costs + (distance - np.where(row < 0, 0.0, costs[each, column]) + still)[:, None]
            shorter = through + closed < reach
            np.copyto(reach, through, where=shorter)
            np.copyto(via, row[:, None], where=shorter)
        self.price[problems] = price - np.where(closed > 0, distance[:, None] - reach, 0.0)
        while len(each):
            problem, row = problems[each], via[each, column]
            self.row_of[problem, column], left = row, self.column_of[problem, row]
            self.column_of[problem, row] = column
            each, column = each[left >= 0], left[left >= 0]
        self.row_of[:, self.unmatched] = -1
