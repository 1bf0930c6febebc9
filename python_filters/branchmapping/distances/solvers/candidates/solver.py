"""The solver for the other named costs, and for path mappings."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....errors import MemoryLimitError
from ....runtime.engines import Entry
from ....trees.normal_form import depths
from ...costs import formula_value
from ..forest import plant
from ..free_solver import LANES, FreeSolver
from ..solver import NO_LEAF_COST, ONE_PAIR, Mapping, Tile
from . import numpy_form

_SHALLOW_BYTES = 64e6
_SHALLOW = Entry(f"{__package__}.shallow", "sweep", "shallow")
_CANDIDATES = Entry(f"{__package__}.compiled_form", "sweep", "candidates")


class CandidateSolver(FreeSolver):
    """The candidate lists. Their length depends on the data, so memory is checked again as they grow."""

    capacity = 8
    #: Each node's number of ancestors, if the trees are shallow enough for Algorithm 1 in vectors.
    depth: np.ndarray | None = None

    def bytes_needed(self, for_mapping: bool) -> float:
        compiled = _CANDIDATES.is_worthwhile(self._numpy_seconds(1.0), self.comparison.engine, commit=False)
        cells = self._rows() * self.sizes.max() if compiled and not for_mapping else self.largest_pair()
        return self._bytes(cells) + 64 * self._widest() ** 2

    def _bytes(self, cells: float) -> float:
        return cells * (8 + len(self.cost.terms) * (8 + 16 * self.capacity))

    def _numpy_seconds(self, share: float) -> float:
        return share * (2e-6 * self.cells + 1e-4 * self.sizes.sum())

    def prepare(self, share: float, for_mapping: bool) -> None:
        self.depth = None if for_mapping or self.paths else self._depth_if_shallow()
        entry = _CANDIDATES if self.depth is None else _SHALLOW
        self.compiled = entry.is_worthwhile(self._numpy_seconds(share), self.comparison.engine)
        self.seconds_per_cell, self.tile_cells = (1e-7, 1e6) if self.compiled else (2e-6, 1e5)
        self.forest = plant(self.forms, self.cost, self.paths, self.compiled)

    def _depth_if_shallow(self) -> np.ndarray | None:
        start = np.cumsum([0, *map(len, self.forms)])
        parent = np.concatenate([np.where(f.parent < 0, -1, f.parent + s) for f, s in zip(self.forms, start)])
        depth = depths(parent) + 1
        vectors_per_cell = depth.mean() * np.ceil(depth / LANES).mean()
        table_bytes = 8 * self._rows() * (depth.max() + LANES) * np.add.reduceat(depth, start[:-1]).max()
        # Measured: where the two take the same time.
        pays = vectors_per_cell < (50 if self.cost.has_short_lists else 150)
        return depth if pays and table_bytes < min(_SHALLOW_BYTES, self.comparison.byte_limit / 4) else None

    def _check_memory(self, needed: float) -> None:
        if needed > self.comparison.byte_limit:
            raise MemoryLimitError(
                f"The candidate lists for trees of up to {self.sizes.max():.0f} nodes outgrew the memory limit "
                f"of {self.comparison.byte_limit / 1e9:g} GB. Raise the persistence threshold or the limit."
            )

    def _sweep(
        self, tile: Tile, keep_all: bool, leaf_cost: np.ndarray, stop: np.ndarray
    ) -> tuple[np.ndarray, list[tuple[np.ndarray, ...]], np.ndarray]:
        """The totals; per term the candidates, and each cell's first and end; and D from the own parents."""
        totals, terms = tile.zeros(), self.cost.terms
        common = (self.cost.squared, self.paths)
        if not self.compiled:
            lists, side = numpy_form.sweep(
                self.forest, tile, terms, *common, leaf_cost, self._check_memory, stop, totals
            )
            ranges = [(s.pool, s.begin.reshape(side.shape), (s.begin + s.size).reshape(side.shape)) for s in lists]
            return totals, list(ranges), side
        while True:
            capacity = self.capacity
            fits, pool, begins, side = _CANDIDATES.get(True)(
                self.forest, tuple(tile), np.array(terms), *common, keep_all, leaf_cost, capacity, stop, totals
            )
            if fits:
                return totals, [(pool, begin[:, :-1], begin[:, 1:]) for begin in begins], side
            del pool
            self.capacity = 2 * capacity
            self._check_memory(self._bytes(side.size))

    def totals(self, tile: Tile, stop: np.ndarray) -> np.ndarray:
        if self.depth is None or not self.compiled:
            return self._sweep(tile, False, NO_LEAF_COST, stop)[0]
        totals, terms = tile.zeros(), np.array(self.cost.terms)
        _SHALLOW.get(True)(self.forest, self.depth, tuple(tile), terms, self.cost.squared, stop, totals)
        return totals

    def mapping(self, leaf_cost: np.ndarray, stop: np.ndarray) -> Mapping | None:
        _, lists, side = self._sweep(ONE_PAIR, True, leaf_cost, stop)
        return None if stop[0] else self._trace(_ListTable(self, lists, side))


class _ListTable:
    def __init__(self, solver: CandidateSolver, lists: list[tuple[np.ndarray, ...]], side: np.ndarray) -> None:
        self.cost, (self.a, self.b), self.lists, self.side = solver.cost, solver.forms, lists, side

    def value(self, n: int, p: int, m: int, q: int) -> float:
        best = np.inf
        for (formula, weight_a, weight_b), (pool, begin, end) in zip(self.cost.terms, self.lists):
            x, added = pool[begin[n, m] : end[n, m]].T
            d = weight_a * self.a.end_heights[p] - weight_b * self.b.end_heights[q]
            best = min(best, (added + formula_value(formula, self.cost.squared, x, d)).min())
        return best

    def block(self, rows: Sequence[int], p: int, columns: Sequence[int], q: int) -> np.ndarray:
        if p == self.a.parent[rows[0]] and q == self.b.parent[columns[0]]:
            return self.side[np.ix_(rows, columns)]
        return np.array([[self.value(n, p, m, q) for m in columns] for n in rows])
