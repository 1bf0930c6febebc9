"""A table's rows, a span of nodes at a time, so that the whole table is never held.

Between two spans only the rows wait whose parent is still to come. The walk back needs the spans from
the last to the first: one pass forward keeps the waiting rows at each cut, and each span is computed
again from them. Where that would be too many cuts, the parts between them are treated in the same way.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, Callable

import numpy as np

from ...trees.normal_form import NormalForm
from .forest import Forest, live_rows

_FEWEST_ROWS = 256  # in a span
_MOST_PARTS = 256

#: By node. A row is anything that has a `copy` method.
Rows = dict[int, Any]


class Stopped(Exception):
    """Another thread has ended the work."""


class Spans:
    """`compute(begin, end, given)` gives the rows of those nodes from the rows of their earlier children.

    It may overwrite what it returned before. The given rows are copies of what it returned.
    """

    def __init__(
        self, forest: Forest, compute: Callable[[int, int, Rows], Rows], length: int, stop: np.ndarray
    ) -> None:
        self.forest, self.compute, self.length, self.stop = forest, compute, length, stop

    def forward(self, begin: int, end: int, waiting: Rows) -> Rows:
        """The rows that wait for their parent at `end`, given those that do at `begin`."""
        for low in range(begin, end, self.length):
            waiting = self._advance(low, min(low + self.length, end), waiting)
        return waiting

    def backward(self, begin: int, end: int, waiting: Rows) -> Iterator[Rows]:
        """For each span from the last to the first, the rows of its nodes and of their children."""
        if end - begin <= self.length:
            yield self._span(begin, end, waiting)
            return
        part = self.length * math.ceil((end - begin) / (self.length * _MOST_PARTS))
        cuts = [(begin, waiting)]
        for cut in range(begin + part, end, part):
            cuts.append((cut, self.forward(cut - part, cut, cuts[-1][1])))
        while cuts:
            cut, waiting = cuts.pop()
            yield from self.backward(cut, min(cut + part, end), waiting)

    def _advance(self, begin: int, end: int, waiting: Rows) -> Rows:
        rows, done = self._span(begin, end, waiting), set(self._children(begin, end))
        return {n: row if n < begin else row.copy() for n, row in rows.items() if n not in done}

    def _span(self, begin: int, end: int, waiting: Rows) -> Rows:
        given = {child: waiting[child] for child in self._children(begin, end) if child < begin} if waiting else {}
        rows = self.compute(begin, end, given)
        if self.stop[0]:
            raise Stopped
        return {**waiting, **rows}

    def _children(self, begin: int, end: int) -> list[int]:
        return self.forest.children[self.forest.first[begin] : self.forest.first[end]].tolist()


class RowsFromTheTop(Rows):
    """The first tree's rows for `traceback.trace`, which never returns to a higher node."""

    def __init__(self, spans: Spans) -> None:
        self._earlier = spans.backward(0, int(spans.forest.start[1]), {})

    def __missing__(self, n: int) -> Any:
        while n not in self:
            self.clear()
            self.update(next(self._earlier))
        return self[n]


def span_length(affordable_rows: float) -> int:
    return max(_FEWEST_ROWS, int(affordable_rows))


def rows_held(form: NormalForm, length: int) -> int:
    """At most how many rows `RowsFromTheTop` holds for this tree, with spans of that length."""
    if len(form) <= length:
        return len(form)
    crossing = np.count_nonzero(form.parent // length > np.arange(len(form)) // length)
    levels = math.ceil(math.log(len(form) / length, _MOST_PARTS))
    return length + live_rows(form) + min(int(crossing), levels * _MOST_PARTS * live_rows(form))


def leaf_cost_rows(leaf_cost: np.ndarray, form: NormalForm, begin: int, end: int) -> np.ndarray:
    """The rows of `leaf_cost`, if it has any, for the leaves among the nodes `begin` to `end` - 1."""
    if not leaf_cost.size:
        return leaf_cost
    low, high = np.searchsorted(form.leaves, [begin, end])
    return np.ascontiguousarray(leaf_cost[low:high], np.float64)
