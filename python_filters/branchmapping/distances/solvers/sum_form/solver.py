"""The solver for costs that are a sum."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....runtime.engines import Entry
from ...costs import NamedCost, power
from ..forest import plant
from ..free_solver import LANES, FreeSolver
from ..solver import NO_LEAF_COST, ONE_PAIR, Mapping, Tile
from . import numpy_form

_WIDEST_IN_LANES = 16  # beyond this degree the assignments, which take one lane at a time, dominate
_SUM_FORM = {lanes: Entry(f"{__package__}.compiled_form", "sweep", f"sum_form_{lanes}") for lanes in (1, LANES)}


class SumFormSolver(FreeSolver):
    """The quadratic recurrence."""

    def bytes_needed(self, for_mapping: bool) -> float:
        if for_mapping:
            return 10 * self.largest_pair()  # the table, and an extra cost per pair of leaves
        largest = self.sizes.max()
        rows = largest if largest < 200 else self._rows()  # counting would show in a small job's time
        return 8 * largest * (2 * LANES * rows + 64)

    def prepare(self, share: float, for_mapping: bool) -> None:
        self.lanes = LANES if not for_mapping and self._lanes_pay() else 1
        numpy_seconds = share * (1e-8 * self.cells + 3e-5 * self.sizes.sum())
        self.compiled = _SUM_FORM[self.lanes].is_worthwhile(numpy_seconds, self.comparison.engine)
        self.seconds_per_cell, self.tile_cells = (1e-9, 5e7) if self.compiled else (1e-8, 1e6)
        self.forest = plant(self.forms, self.cost, False, self.compiled)

    def _lanes_pay(self) -> bool:
        """Measured: a vector takes twice a number's time, and each further tree widens an overlay by a tenth."""
        rows, later = self.sizes[:-1], np.cumsum(self.sizes[::-1])[-2::-1]
        groups = np.arange(0, len(rows), LANES)
        overlays = 0.9 * np.maximum.reduceat(rows, groups) + 0.1 * np.add.reduceat(rows, groups)
        return bool(2 * overlays @ later[groups] < self.cells) and self._widest() <= _WIDEST_IN_LANES

    def _sweep(self, tile: Tile, keep_all: bool, leaf_cost: np.ndarray, stop: np.ndarray) -> tuple[np.ndarray, ...]:
        totals = tile.zeros()
        arguments = (self.cost.squared, keep_all, leaf_cost, stop, totals)
        if self.compiled:
            sweep = _SUM_FORM[self.lanes].get(True)
            return totals, *sweep(self.forest, tuple(tile), (0,) * self.lanes, *arguments)
        return totals, *numpy_form.sweep(self.forest, tile, *arguments)

    def totals(self, tile: Tile, stop: np.ndarray) -> np.ndarray:
        return self._sweep(tile, False, NO_LEAF_COST, stop)[0]

    def mapping(self, leaf_cost: np.ndarray, stop: np.ndarray) -> Mapping | None:
        _, flat, place = self._sweep(ONE_PAIR, True, leaf_cost, stop)
        a, b = self.forms
        table = flat.ravel()[: len(a) * len(b)].reshape(len(a), len(b))
        return None if stop[0] else self._trace(_SumTable(table, place, a.end_heights, b.end_heights, self.cost))


class _SumTable:
    def __init__(
        self, table: np.ndarray, place: np.ndarray, ends_a: np.ndarray, ends_b: np.ndarray, cost: NamedCost
    ) -> None:
        self.table, self.place, self.ends_a, self.ends_b, self.cost = table, place, ends_a, ends_b, cost

    def value(self, n: Any, p: int, m: Any, q: int) -> Any:
        return self.table[n, self.place[m]] + power(self.ends_a[p] - self.ends_b[q], self.cost.squared)

    def block(self, rows: Sequence[int], p: int, columns: Sequence[int], q: int) -> np.ndarray:
        return self.value(np.array(rows)[:, None], p, columns, q)
