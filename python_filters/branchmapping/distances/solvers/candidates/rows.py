"""A row of the table of candidate lists, as both engines hand it out, and the walk back's view of such rows."""

from __future__ import annotations

import mmap
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....trees.normal_form import NormalForm
from ...costs import NamedCost, formula_value
from ..forest import runs
from ..spans import Rows

_HUGE_PAGES_FROM = 2**22  # bytes


class TermLists(NamedTuple):
    """Column m has the candidates begin[m] to end[m] - 1."""

    x: np.ndarray
    added: np.ndarray
    begin: np.ndarray
    end: np.ndarray

    def copy(self) -> TermLists:
        """With these candidates alone, in the order of the columns."""
        sizes = self.end - self.begin
        own, end = runs(self.begin, sizes), np.cumsum(sizes)
        return TermLists(self.x[own], self.added[own], end - sizes, end)


class Row(NamedTuple):
    terms: list[TermLists]
    side: np.ndarray  #: by column: D with both branches starting at their own parents

    def copy(self) -> Row:
        return Row([lists.copy() for lists in self.terms], self.side.copy())


class ListTable:
    def __init__(self, rows: Rows, a: NormalForm, b: NormalForm, cost: NamedCost) -> None:
        self.rows, self.squared, self.terms = rows, cost.squared, cost.terms
        self.parent_a, self.parent_b = a.parent.tolist(), b.parent.tolist()
        self.ends_a, self.ends_b = a.end_heights.tolist(), b.end_heights.tolist()

    def value(self, n: int, p: int, m: int, q: int) -> float:
        row = self.rows[n]
        if p == self.parent_a[n] and q == self.parent_b[m]:
            return row.side.item(m)
        best = np.inf
        for (formula, weight_a, weight_b), lists in zip(self.terms, row.terms):
            own, d = (
                slice(lists.begin.item(m), lists.end.item(m)),
                weight_a * self.ends_a[p] - weight_b * self.ends_b[q],
            )
            # Most lists are so short that plain numbers beat arrays.
            for x, added in zip(lists.x[own].tolist(), lists.added[own].tolist()):
                best = min(best, added + formula_value(formula, self.squared, x, d))
        return best

    def block(self, rows: Sequence[int], p: int, columns: Sequence[int], q: int) -> np.ndarray:
        if p == self.parent_a[rows[0]] and q == self.parent_b[columns[0]]:
            places = np.array(columns)
            return np.array([self.rows[n].side[places] for n in rows])
        return np.array([[self.value(n, p, m, q) for m in columns] for n in rows])


class Lists(NamedTuple):
    """The compiled form's table. Its cell (r, c) has the candidates begin[term, r, c] to begin[term, r, c + 1] - 1."""

    x: np.ndarray
    added: np.ndarray
    begin: np.ndarray
    side: np.ndarray
    floor: np.ndarray  #: no more than the least A of each cell
    room: int  #: for the candidates of one row and term

    @staticmethod
    def empty(terms: int, rows: int, width: int, room: int) -> Lists:
        x, added = _mostly_unused(terms * rows * room), _mostly_unused(terms * rows * room)
        begin = np.empty((terms, rows, width + 1), np.int64)
        begin[:, :, 0] = room * np.arange(terms * rows).reshape(terms, rows)
        return Lists(x, added, begin, np.empty((rows, width)), np.empty((rows, width)), room)

    def row(self, r: int) -> Row:
        return Row([TermLists(self.x, self.added, at[:-1], at[1:]) for at in self.begin[:, r]], self.side[r])

    def enter(self, r: int, copied: Row) -> None:
        self.side[r], self.floor[r] = copied.side, 0.0
        for at, lists in zip(self.begin[:, r], copied.terms):
            at[1:] = at[0] + lists.end
            self.x[at[0] : at[-1]], self.added[at[0] : at[-1]] = lists.x, lists.added


def _mostly_unused(count: int) -> np.ndarray:
    """NumPy asks for huge pages for large arrays, and then the system clears all the room that no list reaches."""
    if 8 * count < _HUGE_PAGES_FROM:
        return np.empty(count)
    return np.frombuffer(mmap.mmap(-1, 8 * count, access=mmap.ACCESS_COPY))
