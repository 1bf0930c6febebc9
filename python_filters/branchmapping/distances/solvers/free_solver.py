"""What the solvers share that search all decompositions with a named cost."""

from __future__ import annotations

import numpy as np

from ..costs import NamedCost
from .forest import Forest, live_rows
from .solver import Mapping, Solver
from .traceback import Side, Table, trace

LANES = 8


class FreeSolver(Solver):
    cost: NamedCost
    forest: Forest

    @property
    def paths(self) -> bool:
        return self.comparison.method == "path"

    def _rows(self) -> int:
        """The most rows that are alive for a distance alone."""
        return max(map(live_rows, self.forms))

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
        path_cost = self.cost if self.paths else None
        return self.priced(trace(table, sides[0], sides[1], path_cost, self.comparison.engine))
