"""Solvers that search all branch decompositions with a named cost: branch and path mappings."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from typing import Any, Callable

import numpy as np

from ..engines import Entry
from ..errors import MemoryLimitError
from ..trees.normal_form import depths
from . import candidates_compiled, candidates_numpy, sum_form_numpy
from .costs import NamedCost, formula_value, power
from .forest import Forest, live_rows, plant
from .solver import NO_LEAF_COST, ONE_PAIR, Mapping, Solver, Tile
from .traceback import Side, Table, trace

_LANES = 8
_SHALLOW_BYTES = 64e6
_WIDEST_IN_LANES = 16  # beyond this degree the assignments, which take one lane at a time, dominate


def _sweep_of(module: str) -> Callable[[], Callable[..., Any]]:
    """Vector code imports Numba, so it is loaded late."""
    return lambda: importlib.import_module(module, __package__).sweep


_SUM_FORM = {lanes: Entry(f"sum_form_{lanes}", _sweep_of(".sum_form_compiled")) for lanes in (1, _LANES)}
_SHALLOW = Entry("shallow", _sweep_of(".shallow_compiled"))
_CANDIDATES = Entry("candidates", lambda: candidates_compiled.sweep)


class _FreeSolver(Solver):
    cost: NamedCost
    forest: Forest

    @property
    def paths(self) -> bool:
        return self.comparison.method == "path"

    def _rows(self) -> float:
        """At most this many rows are alive for a distance alone. For small trees a loose bound will do."""
        largest = self.sizes.max()
        return largest if largest < 200 else max(map(live_rows, self.forms))

    def _widest(self) -> int:
        return int(np.concatenate([form.degree for form in self.forms]).max())

    def _trace(self, table: Table) -> Mapping:
        sides = []
        for form, begin, end in zip(self.forms, self.forest.start, self.forest.start[1:]):
            if self.paths:
                deleted_end = np.arange(len(form))
            else:  # unless squared, all decompositions are equally cheap to delete
                deleted_end = self.forest.lowest[begin:end] - begin if self.cost.squared else form.elder
            sides.append(Side(form, self.forest.gone[begin:end], self.forest.rest[begin:end], deleted_end))
        return self.priced(trace(table, sides[0], sides[1], self.cost if self.paths else None))


class SumFormSolver(_FreeSolver):
    """The quadratic recurrence."""

    def bytes_needed(self, for_mapping: bool) -> float:
        if for_mapping:
            return 10 * self.largest_pair()  # the table, and an extra cost per pair of leaves
        return 8 * self.sizes.max() * (2 * _LANES * self._rows() + 64)

    def prepare(self, share: float, for_mapping: bool) -> None:
        self.lanes = _LANES if not for_mapping and self._lanes_pay() else 1
        numpy_seconds = share * (1e-8 * self.cells + 3e-5 * self.sizes.sum())
        self.compiled = _SUM_FORM[self.lanes].is_worthwhile(numpy_seconds, self.comparison.engine)
        self.seconds_per_cell, self.tile_cells = (1e-9, 5e7) if self.compiled else (1e-8, 1e6)
        self.forest = plant(self.forms, self.cost, False, self.compiled)

    def _lanes_pay(self) -> bool:
        """Measured: a vector takes twice a number's time, and each further tree widens an overlay by a tenth."""
        rows, later = self.sizes[:-1], np.cumsum(self.sizes[::-1])[-2::-1]
        groups = np.arange(0, len(rows), _LANES)
        overlays = 0.9 * np.maximum.reduceat(rows, groups) + 0.1 * np.add.reduceat(rows, groups)
        return bool(2 * overlays @ later[groups] < self.cells) and self._widest() <= _WIDEST_IN_LANES

    def _sweep(self, tile: Tile, keep_all: bool, leaf_cost: np.ndarray, stop: np.ndarray) -> tuple[np.ndarray, ...]:
        totals = tile.zeros()
        arguments = (self.cost.squared, keep_all, leaf_cost, stop, totals)
        if self.compiled:
            sweep = _SUM_FORM[self.lanes].get(True)
            return totals, *sweep(self.forest, tuple(tile), (0,) * self.lanes, *arguments)
        return totals, *sum_form_numpy.sweep(self.forest, tile, *arguments)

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


class CandidateSolver(_FreeSolver):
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
        vectors_per_cell = depth.mean() * np.ceil(depth / _LANES).mean()
        table_bytes = 8 * self._rows() * (depth.max() + _LANES) * np.add.reduceat(depth, start[:-1]).max()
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
            lists, side = candidates_numpy.sweep(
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
