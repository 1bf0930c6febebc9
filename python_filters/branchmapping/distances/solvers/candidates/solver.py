"""The solver for the other named costs, and for path mappings."""

from __future__ import annotations

import functools
from contextlib import suppress

import numpy as np

from ....errors import MemoryLimitError
from ....runtime.engines import Entry
from ....trees.normal_form import depths
from ..forest import plant
from ..free_solver import LANES, FreeSolver
from ..solver import NO_LEAF_COST, ONE_PAIR, Mapping, Tile
from ..spans import Rows, RowsFromTheTop, Spans, Stopped, leaf_cost_rows, rows_held, span_length
from . import numpy_form
from .rows import Lists, ListTable
from .terms import terms_of

_LARGEST_SHALLOW = 2000  # nodes; the table of a larger tree leaves the caches
_MOST_SHALLOW_VECTORS = 27  # per cell; measured, where the two kernels take the same time
_USUAL_CAPACITY, _AMPLE_CAPACITY = 8, 128  # candidates per cell
_AMPLE_BYTES = 16e6  # what may be spent on room that is not known to be needed
_SPARE_CELLS = 8  # a cell's contenders need room before they are pruned
_ANY_SLOTS = np.empty(0, np.int64)
_SHALLOW = Entry(f"{__package__}.shallow", "sweep", "shallow")
_CANDIDATES = Entry(f"{__package__}.compiled_form", "sweep", "candidates")


class CandidateSolver(FreeSolver):
    """The candidate lists. Their length depends on the data, so memory is checked again as they grow."""

    #: The candidates per cell that the compiled form has turned out to need room for.
    capacity = _USUAL_CAPACITY

    def bytes_needed(self, for_mapping: bool) -> float:
        entry, assignment = self._entry(for_mapping), 64 * self._widest() ** 2
        compiled = entry.is_worthwhile(self._numpy_seconds(1.0), self.comparison.engine, commit=False)
        if compiled and entry is _SHALLOW:
            return self._shallow_bytes + assignment
        if for_mapping or not compiled:
            rows = max(rows_held(form, self._span_length(self.largest)) for form in self.forms)
        else:
            rows = self._live_rows
        capacity = self._capacity(rows, self.largest) if compiled else _USUAL_CAPACITY
        return self._bytes(rows, self.largest, capacity) + assignment

    def _bytes(self, rows: int, width: int, capacity: int) -> float:
        """The lists, and the workspace of one cell."""
        return rows * width * (16 + len(self.cost.terms) * (24 + 16 * capacity)) + 272 * capacity * min(width, 256)

    def _capacity(self, rows: int, width: int) -> int:
        """Running out of room means starting again, so a small table gets plenty."""
        ample = min(_AMPLE_BYTES, self.comparison.byte_limit / 16) / self._bytes(rows, width, 1)
        return max(self.capacity, int(min(ample, _AMPLE_CAPACITY)))

    def _span_length(self, width: int) -> int:
        """Rows are dear to compute again, so a span takes a good share of the memory limit."""
        return span_length(self.comparison.byte_limit / 16 / (width * 16 * len(self.cost.terms) * _USUAL_CAPACITY))

    @functools.cached_property
    def _live_rows(self) -> int:
        return self._rows()

    def _numpy_seconds(self, share: float) -> float:
        return share * (2e-6 * self.cells + 1e-4 * self.sizes.sum())

    def prepare(self, share: float, for_mapping: bool) -> None:
        self.entry = self._entry(for_mapping)
        self.compiled = self.entry.is_worthwhile(self._numpy_seconds(share), self.comparison.engine)
        if not self.compiled:
            self.tile_cells, self.seconds_per_cell = 1e5, self._numpy_seconds(1.0) / self.cells
        else:
            self.tile_cells, self.seconds_per_cell = 1e6, self._compiled_seconds_per_cell()
        self.forest = plant(self.forms, self.cost, self.paths, self.compiled)
        self.terms = terms_of(self.cost)

    def _compiled_seconds_per_cell(self) -> float:
        """Measured on the public trees. Long lists grow with the trees."""
        if self.entry is _SHALLOW:
            return 1e-8 + 1.5e-9 * self._vectors_per_cell
        if self.paths or self.cost.has_short_lists:
            return 5e-8
        return 7e-9 * (self.nodes / len(self.forms)) ** 0.5

    def _entry(self, for_mapping: bool) -> Entry:
        """The kernel that would run compiled."""
        if for_mapping or self.paths or self.largest > _LARGEST_SHALLOW:
            return _CANDIDATES
        pays = self._vectors_per_cell < _MOST_SHALLOW_VECTORS
        return _SHALLOW if pays and self._shallow_bytes < self.comparison.byte_limit / 4 else _CANDIDATES

    @functools.cached_property
    def _depth(self) -> np.ndarray:
        """Each node's number of ancestors."""
        sizes = self.sizes.astype(np.int64)
        parent = np.concatenate([form.parent for form in self.forms])
        return depths(np.where(parent < 0, -1, parent + np.repeat(np.cumsum(sizes) - sizes, sizes))) + 1

    @functools.cached_property
    def _vectors_per_cell(self) -> float:
        return float(self._depth.mean() * np.ceil(self._depth / LANES).mean())

    @functools.cached_property
    def _shallow_bytes(self) -> float:
        starts = (np.cumsum(self.sizes) - self.sizes).astype(np.int64)
        vectors_per_row = np.add.reduceat(self._depth, starts).max()
        return 8.0 * (LANES * (self._live_rows + 2) * vectors_per_row + self.largest_pair())

    def _check_memory(self, needed: float) -> None:
        if needed > self.comparison.byte_limit:
            raise MemoryLimitError(
                f"The candidate lists for trees of up to {self.sizes.max():.0f} nodes outgrew the memory limit "
                f"of {self.comparison.byte_limit / 1e9:g} GB. Raise the persistence threshold or the limit."
            )

    def totals(self, tile: Tile, stop: np.ndarray) -> np.ndarray:
        totals, start = tile.zeros(), self.forest.start
        span, column_begin = (start[tile.row_begin], start[tile.row_end]), max(tile.column_begin, tile.row_begin + 1)
        if self.compiled and self.entry is _SHALLOW:
            _SHALLOW.get(True)(self.forest, self._depth, tuple(tile), self.terms, stop, totals)
        elif self.compiled:
            self._sweep(tile, span, _ANY_SLOTS, self._live_rows, {}, np.inf, NO_LEAF_COST, stop, totals)
        else:
            column_tops = start[column_begin + 1 : tile.column_end + 1] - 1 - start[column_begin]
            with suppress(Stopped):
                tops = self._spans(column_begin, tile.column_end, NO_LEAF_COST, stop).forward(*span, {})
                totals[:, column_begin - tile.column_begin :] = [row.side[column_tops] for row in tops.values()]
        return totals

    def mapping(self, leaf_cost: np.ndarray, stop: np.ndarray) -> Mapping | None:
        # At a wide saddle, which of two equal assignments wins would depend on the entries that are left out.
        is_bounded = self.compiled and not leaf_cost.size and self._widest() <= 2
        most = float(self.totals(ONE_PAIR, stop)[0, 0]) if is_bounded else np.inf
        rows = RowsFromTheTop(self._spans(1, 2, leaf_cost, stop, most))
        with suppress(Stopped):
            return self._trace(ListTable(rows, self.forms[0], self.forms[1], self.cost))
        return None

    def subtree_totals(self, stop: np.ndarray) -> np.ndarray:
        rows, totals = RowsFromTheTop(self._spans(1, 2, NO_LEAF_COST, stop)), np.zeros(tuple(map(len, self.forms)))
        with suppress(Stopped):
            for n in reversed(range(len(totals))):
                totals[n] = rows[n].side
        return totals

    def _spans(self, begin: int, end: int, leaf_cost: np.ndarray, stop: np.ndarray, most: float = np.inf) -> Spans:
        """The means to compute rows against the trees `begin` to `end` - 1. If compiled, only for `ONE_PAIR`."""
        columns = np.arange(self.forest.start[begin], self.forest.start[end])

        def compute(low: int, high: int, given: Rows) -> Rows:
            own_leaves = leaf_cost_rows(leaf_cost, self.forms[0], low, high)
            if not self.compiled:
                common = self.forest, columns, self.terms, self.paths, self._check_memory
                return numpy_form.fill(*common, low, high, given, own_leaves, stop)
            slots, nodes = np.zeros(len(self.forms[0]), np.int64), [*range(low, high), *given]
            slots[nodes] = range(len(nodes))
            lists = self._sweep(
                ONE_PAIR, (low, high), slots, len(nodes), given, most, own_leaves, stop, ONE_PAIR.zeros()
            )
            return {n: lists.row(n - low) for n in range(low, high)}

        return Spans(self.forest, compute, self._span_length(len(columns)), stop)

    def _sweep(
        self,
        tile: Tile,
        span: tuple[int, int],
        slots: np.ndarray,
        rows: int,
        given: Rows,
        most: float,
        leaf_cost: np.ndarray,
        stop: np.ndarray,
        totals: np.ndarray,
    ) -> Lists:
        """Run the compiled form, with more room until it suffices."""
        width = int(self.sizes[tile.column_begin : tile.column_end].max())
        while True:
            capacity = self._capacity(rows, width)
            lists = Lists.empty(len(self.cost.terms), rows, width, (width + _SPARE_CELLS) * capacity + width)
            if all(len(own.x) <= lists.room for row in given.values() for own in row.terms):
                for child, row in given.items():
                    lists.enter(slots[child], row)
                arguments = slots, self.terms, self.paths, most, leaf_cost, stop, totals, lists
                if _CANDIDATES.get(True)(self.forest, tuple(tile), (int(span[0]), int(span[1])), *arguments):
                    return lists
                del arguments
            del lists
            self.capacity = 2 * capacity
            self._check_memory(self._bytes(rows, width, 2 * capacity))
