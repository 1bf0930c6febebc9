"""The solver for costs that are a sum."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Callable

import numpy as np

from ....runtime.engines import Entry
from ....trees.normal_form import NormalForm
from ...costs import power
from ..forest import Forest, aligned_empty, as_lists, plant
from ..free_solver import LANES, FreeSolver
from ..solver import NO_LEAF_COST, Mapping, Tile
from ..spans import Rows, RowsFromTheTop, Spans, Stopped, leaf_cost_rows, rows_held, span_length
from .columns import Columns, lay_out
from .numpy_form import Filler

_SWEEP = Entry(f"{__package__}.compiled_form", "sweep", "sum_form")
_FILL = Entry(f"{__package__}.compiled_form", "fill", "sum_form_rows")
_BYTES_PER_COLUMN = 12  # a node of a binary tree takes at most one and a half entries of a row
_SPAN_BYTES = 32e6
_SPARE_LINES = 16  # for the rows that later spans are given


class SumFormSolver(FreeSolver):
    """The quadratic recurrence."""

    def bytes_needed(self, for_mapping: bool) -> float:
        largest = self.largest
        row_bytes = _BYTES_PER_COLUMN * (largest + 8 * LANES)
        at_worst = _bytes(row_bytes, 3 * largest, largest)
        if at_worst < self.comparison.byte_limit / 200:  # counting would show in a small job's time
            return at_worst
        if for_mapping:
            rows = max(rows_held(form, span_length(_SPAN_BYTES / row_bytes)) for form in self.forms)
        elif self._compiles(1.0, False, commit=False):
            rows = self._rows()
        else:
            rows = min(span_length(_SPAN_BYTES / row_bytes), largest) + 2 * self._rows()
        return _bytes(row_bytes, rows, self._widest())

    def _compiles(self, share: float, for_mapping: bool, commit: bool = True) -> bool:
        entry, numpy_seconds = _FILL if for_mapping else _SWEEP, share * self._numpy_seconds()
        return entry.is_worthwhile(numpy_seconds, self.comparison.engine, commit)

    def _numpy_seconds(self) -> float:
        return 1.5e-8 * self.cells + 2e-5 * self.nodes

    def prepare(self, share: float, for_mapping: bool) -> None:
        self.compiled = self._compiles(share, for_mapping)
        self.tile_cells = 1e8 if self.compiled else 2e6
        self.seconds_per_cell = 6e-10 if self.compiled else self._numpy_seconds() / self.cells
        self.forest = plant(self.forms, self.cost, False, self.compiled)

    def totals(self, tile: Tile, stop: np.ndarray) -> np.ndarray:
        totals = tile.zeros()
        if self.compiled:
            _SWEEP.get(True)(self.forest, tuple(tile), self.cost.squared, stop, totals)
            return totals
        start, base = self.forest.start, self.forest.base
        column_begin = max(tile.column_begin, tile.row_begin + 1)
        columns, spans = self._spans(column_begin, tile.column_end, NO_LEAF_COST, stop)
        with suppress(Stopped):
            tops = spans.forward(start[tile.row_begin], start[tile.row_end], {})
            m = start[column_begin + 1 : tile.column_end + 1] - 1
            above_roots = np.array(list(tops.values()))[:, columns.place[m - columns.begin]]
            roots = power(base[list(tops), None] - base[m], self.cost.squared)
            totals[:, column_begin - tile.column_begin :] = above_roots + roots
        return totals

    def mapping(self, leaf_cost: np.ndarray, stop: np.ndarray) -> Mapping | None:
        columns, spans = self._spans(1, 2, leaf_cost, stop)
        with suppress(Stopped):
            return self._trace(_SumTable(self, RowsFromTheTop(spans), columns.place))
        return None

    def subtree_totals(self, stop: np.ndarray) -> np.ndarray:
        (a, b), (columns, spans) = self.forms, self._spans(1, 2, NO_LEAF_COST, stop)
        rows, totals = RowsFromTheTop(spans), np.zeros((len(a), len(b)))
        with suppress(Stopped):
            for n in reversed(range(len(a))):
                totals[n] = rows[n][columns.place] + power(a.base[n] - b.base, self.cost.squared)
        return totals

    @functools.cached_property
    def _forest_in_lists(self) -> Forest:
        return as_lists(self.forest)

    def _spans(self, begin: int, end: int, leaf_cost: np.ndarray, stop: np.ndarray) -> tuple[Columns, Spans]:
        """The columns of the trees `begin` to `end` - 1, and the means to compute rows against them."""
        forest, squared = self.forest, self.cost.squared
        lists = self._forest_in_lists
        columns = lay_out(lists, lists.start[begin], lists.start[end], LANES if self.compiled else 1)
        if self.compiled:
            fill: Callable[..., None] = functools.partial(_FILL.get(True), forest, columns, squared)
        else:
            fill = Filler(forest, columns, squared).fill
        lines = _Lines(fill, len(forest.height), len(columns.leaf_height), self.forms[0], leaf_cost, stop)
        return columns, Spans(forest, lines.compute, span_length(_SPAN_BYTES / (8 * lines.width)), stop)


def _bytes(row_bytes: float, rows: float, widest: int) -> float:
    """The rows, the layout and the walk back, and the assignment between two wide saddles."""
    return row_bytes * (rows + 2 * widest + 128) + 32 * widest**2


class _Lines:
    """One block of memory, in which each span's rows are computed in turn."""

    def __init__(
        self, fill: Callable[..., None], nodes: int, width: int, a: NormalForm, leaf_cost: np.ndarray, stop: np.ndarray
    ) -> None:
        self.fill, self.width, self.a, self.leaf_cost, self.stop = fill, width, a, leaf_cost, stop
        self.line, self.cells = np.empty(nodes, np.int64), np.empty((0, width))

    def compute(self, begin: int, end: int, given: Rows) -> Rows:
        count = end - begin + len(given)
        if len(self.cells) < count:
            self.cells = np.empty((0, self.width))  # frees the smaller block first
            room = (count + _SPARE_LINES) * self.width
            self.cells = aligned_empty(room // LANES + 1, LANES)[:room].reshape(-1, self.width)
        self.line[begin:end] = np.arange(end - begin)
        for line, (child, row) in enumerate(given.items(), end - begin):
            self.line[child], self.cells[line] = line, row
        self.fill(begin, end, leaf_cost_rows(self.leaf_cost, self.a, begin, end), self.stop, self.line, self.cells)
        return dict(zip(range(begin, end), self.cells))


class _SumTable:
    def __init__(self, solver: SumFormSolver, rows: Rows, place: np.ndarray) -> None:
        self.rows, self.place, self.squared = rows, place.tolist(), solver.cost.squared
        self.ends_a, self.ends_b = (form.end_heights.tolist() for form in solver.forms)

    def value(self, n: int, p: int, m: int, q: int) -> Any:
        return self.rows[n].item(self.place[m]) + power(self.ends_a[p] - self.ends_b[q], self.squared)

    def block(self, rows: Sequence[int], p: int, columns: Sequence[int], q: int) -> np.ndarray:
        places = np.array([self.place[m] for m in columns])
        return np.array([self.rows[n][places] for n in rows]) + power(self.ends_a[p] - self.ends_b[q], self.squared)
