"""The solver for the other named costs, and for path mappings."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....errors import MemoryLimitError
from ....runtime.engines import Entry
from ....trees.normal_form import depths
from ...costs import formula_value
from ..forest import plant
from ..free_solver import LANES, FreeSolver
from ..solver import NO_LEAF_COST, ONE_PAIR, Mapping, Tile
from . import numpy_form
from .terms import terms_of

_LARGEST_SHALLOW = 2000  # nodes; the table of a larger tree leaves the caches
_SHALLOW = Entry(f"{__package__}.shallow", "sweep", "shallow")
_CANDIDATES = Entry(f"{__package__}.compiled_form", "sweep", "candidates")


class CandidateSolver(FreeSolver):
    """The candidate lists. Their length depends on the data, so memory is checked again as they grow."""

    capacity = 8

    def bytes_needed(self, for_mapping: bool) -> float:
        entry = self._entry(for_mapping)
        compiled = entry.is_worthwhile(self._numpy_seconds(1.0), self.comparison.engine, commit=False)
        if compiled and entry is _SHALLOW:
            return self._shallow_bytes + 64 * self._widest() ** 2
        cells = self._rows() * self.largest if compiled and not for_mapping else self.largest_pair()
        return self._bytes(cells) + 64 * self._widest() ** 2

    def _bytes(self, cells: float) -> float:
        return cells * (8 + len(self.cost.terms) * (8 + 16 * self.capacity))

    def _numpy_seconds(self, share: float) -> float:
        return share * (2e-6 * self.cells + 1e-4 * self.sizes.sum())

    def prepare(self, share: float, for_mapping: bool) -> None:
        self.entry = self._entry(for_mapping)
        self.compiled = self.entry.is_worthwhile(self._numpy_seconds(share), self.comparison.engine)
        # The job was admitted for all its pairs. Fewer may not be worth compiling, but NumPy keeps more.
        if not self.compiled and self._bytes(self.largest_pair()) > self.comparison.byte_limit:
            self.compiled = self.entry.is_worthwhile(self._numpy_seconds(1.0), self.comparison.engine)
        self.seconds_per_cell, self.tile_cells = (1e-7, 1e6) if self.compiled else (2e-6, 1e5)
        self.forest = plant(self.forms, self.cost, self.paths, self.compiled)
        self.terms = terms_of(self.cost)

    def _entry(self, for_mapping: bool) -> Entry:
        """The kernel that would run compiled."""
        if for_mapping or self.paths or self.largest > _LARGEST_SHALLOW:
            return _CANDIDATES
        vectors_per_cell = self._depth.mean() * np.ceil(self._depth / LANES).mean()
        # Measured: where the two take the same time.
        pays = vectors_per_cell < (40 if self.cost.has_short_lists else 100 / len(self.cost.terms) ** 0.5)
        return _SHALLOW if pays and self._shallow_bytes < self.comparison.byte_limit / 4 else _CANDIDATES

    @functools.cached_property
    def _depth(self) -> np.ndarray:
        """Each node's number of ancestors."""
        sizes = self.sizes.astype(np.int64)
        parent = np.concatenate([form.parent for form in self.forms])
        return depths(np.where(parent < 0, -1, parent + np.repeat(np.cumsum(sizes) - sizes, sizes))) + 1

    @functools.cached_property
    def _shallow_bytes(self) -> float:
        starts = (np.cumsum(self.sizes) - self.sizes).astype(np.int64)
        vectors_per_row = np.add.reduceat(self._depth, starts).max()
        return 8.0 * (LANES * (self._rows() + 2) * vectors_per_row + self.largest_pair())

    def _check_memory(self, needed: float) -> None:
        if needed > self.comparison.byte_limit:
            raise MemoryLimitError(
                f"The candidate lists for trees of up to {self.sizes.max():.0f} nodes outgrew the memory limit "
                f"of {self.comparison.byte_limit / 1e9:g} GB. Raise the persistence threshold or the limit."
            )

    def _sweep(
        self, tile: Tile, keep_all: bool, leaf_cost: np.ndarray, stop: np.ndarray
    ) -> tuple[np.ndarray, list[_TermLists], np.ndarray]:
        """The totals; the lists of each term; and D with both branches starting at their own parents."""
        totals = tile.zeros()
        if not self.compiled:
            stores, side = numpy_form.sweep(
                self.forest, tile, self.terms, self.paths, leaf_cost, self._check_memory, stop, totals
            )
            begins = [(s, s.begin.reshape(side.shape)) for s in stores]
            return totals, [_TermLists(s.x, s.added, at, at + s.size.reshape(side.shape)) for s, at in begins], side
        while True:
            capacity = self.capacity
            fits, lists = _CANDIDATES.get(True)(
                self.forest, tuple(tile), self.terms, self.paths, keep_all, leaf_cost, capacity, stop, totals
            )
            if fits:
                return (
                    totals,
                    [_TermLists(lists.x, lists.added, at[:, :-1], at[:, 1:]) for at in lists.begin],
                    lists.side,
                )
            cells = lists.side.size
            del lists
            self.capacity = 2 * capacity
            self._check_memory(self._bytes(cells))

    def totals(self, tile: Tile, stop: np.ndarray) -> np.ndarray:
        if self.entry is _CANDIDATES or not self.compiled:
            return self._sweep(tile, False, NO_LEAF_COST, stop)[0]
        totals = tile.zeros()
        _SHALLOW.get(True)(self.forest, self._depth, tuple(tile), self.terms, stop, totals)
        return totals

    def mapping(self, leaf_cost: np.ndarray, stop: np.ndarray) -> Mapping | None:
        _, lists, side = self._sweep(ONE_PAIR, True, leaf_cost, stop)
        return None if stop[0] else self._trace(_ListTable(self, lists, side))

    def subtree_totals(self, stop: np.ndarray) -> np.ndarray:
        return self._sweep(ONE_PAIR, True, NO_LEAF_COST, stop)[2]


class _TermLists(NamedTuple):
    """Cell (n, m) has the candidates begin[n, m] to end[n, m] - 1."""

    x: np.ndarray
    added: np.ndarray
    begin: np.ndarray
    end: np.ndarray


class _ListTable:
    def __init__(self, solver: CandidateSolver, lists: list[_TermLists], side: np.ndarray) -> None:
        self.squared, self.terms, self.side = solver.cost.squared, list(zip(solver.cost.terms, lists)), side
        self.parent_a, self.parent_b = (form.parent.tolist() for form in solver.forms)
        self.ends_a, self.ends_b = (form.end_heights.tolist() for form in solver.forms)

    def value(self, n: int, p: int, m: int, q: int) -> float:
        if p == self.parent_a[n] and q == self.parent_b[m]:
            return self.side.item(n, m)
        best = np.inf
        for (formula, weight_a, weight_b), lists in self.terms:
            own = slice(lists.begin.item(n, m), lists.end.item(n, m))
            d = weight_a * self.ends_a[p] - weight_b * self.ends_b[q]
            # The lists are so short that plain numbers beat arrays.
            for x, added in zip(lists.x[own].tolist(), lists.added[own].tolist()):
                best = min(best, added + formula_value(formula, self.squared, x, d))
        return best

    def block(self, rows: Sequence[int], p: int, columns: Sequence[int], q: int) -> np.ndarray:
        if p == self.parent_a[rows[0]] and q == self.parent_b[columns[0]]:
            return self.side[np.array(rows)[:, None], columns]
        return np.array([[self.value(n, p, m, q) for m in columns] for n in rows])
