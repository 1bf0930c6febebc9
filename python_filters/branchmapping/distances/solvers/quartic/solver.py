"""Algorithm 1 of the paper, for a user's cost function, of which nothing can be assumed."""

from __future__ import annotations

import numpy as np

from ..solver import NO_LEAF_COST, Mapping, Solver, Tile
from ..traceback import trace
from .numpy_form import Ancestry, Table, ancestor_counts


class QuarticSolver(Solver):
    seconds_per_cell, tile_cells = 1e-4, 1.0

    def bytes_needed(self, for_mapping: bool) -> float:
        return 8.0 * np.sort([float(ancestor_counts(form).sum()) for form in self.forms])[-2:].prod()

    def prepare(self, share: float, for_mapping: bool) -> None:
        self.trees = [Ancestry(form, self.cost) for form in self.forms]

    def totals(self, tile: Tile, stop: np.ndarray) -> np.ndarray:
        totals = tile.zeros()
        for i, j in tile.pairs():
            table = Table(self.trees[i], self.trees[j], self.cost, NO_LEAF_COST, stop)
            totals[i - tile.row_begin, j - tile.column_begin] = table.cells[-1, -1]
        return totals

    def mapping(self, leaf_cost: np.ndarray, stop: np.ndarray) -> Mapping | None:
        a, b = self.trees
        table = Table(a, b, self.cost, leaf_cost, stop)
        return None if stop[0] else self.priced(trace(table, a.side, b.side, engine=self.comparison.engine))

    def subtree_totals(self, stop: np.ndarray) -> np.ndarray:
        a, b = self.trees
        return Table(a, b, self.cost, NO_LEAF_COST, stop).cells[np.ix_(a.end - 1, b.end - 1)]
