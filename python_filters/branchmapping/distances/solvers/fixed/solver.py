"""The solver for the methods that fix the elder-rule decomposition."""

from __future__ import annotations

from typing import Any, Callable, NamedTuple

import numpy as np

from ....runtime.engines import Entry
from ....trees.normal_form import NormalForm
from ..solver import NO_LEAF_COST, Mapping, Solver, Tile
from ..traceback import Edit
from . import compiled_form as recurrences
from . import walks
from .labelled_trees import LabelledTree, arc_tree, branch_tree, critical_point_tree, parent_branches


class _Method(NamedTuple):
    tree: Callable[[NormalForm, np.ndarray], LabelledTree]
    entry: Entry
    walk: Callable[[LabelledTree, LabelledTree, np.ndarray, str | None], list[tuple[int, int]]]
    python_seconds_per_cell: float


def _entry(function: Callable[..., Any]) -> Entry:
    return Entry(function.__module__, function.__name__)


FIXED_METHODS = {
    "fixed_branch": _Method(arc_tree, _entry(recurrences.fixed_branch), walks.walk_fixed_branch, 2e-6),
    "constrained": _Method(critical_point_tree, _entry(recurrences.constrained), walks.walk_constrained, 8e-6),
    "wasserstein": _Method(branch_tree, _entry(recurrences.wasserstein), walks.walk_wasserstein, 1e-6),
    "diagram": _Method(branch_tree, _entry(recurrences.diagram), walks.walk_diagram, 1e-6),
}


class FixedSolver(Solver):
    def bytes_needed(self, for_mapping: bool) -> float:
        return self.largest_pair() * (32 if self.comparison.method == "constrained" else 16)

    def prepare(self, share: float, for_mapping: bool) -> None:
        self.method = FIXED_METHODS[self.comparison.method]
        slow = self.method.python_seconds_per_cell
        self.compiled = self.method.entry.is_worthwhile(share * self.cells * slow, self.comparison.engine)
        self.seconds_per_cell = slow / 100 if self.compiled else slow
        self.tile_cells = 0.05 / self.seconds_per_cell
        self.points = [self._branch_points(form) for form in self.forms]
        self.trees = [self.method.tree(form, self.cost.delete(*p)) for form, p in zip(self.forms, self.points)]

    def _branch_points(self, form: NormalForm) -> tuple[np.ndarray, np.ndarray]:
        """The leaf and saddle height of each branch; if normalized, within its parent branch."""
        leaf, saddle = form.height[form.leaves], form.base[form.branch_foot]
        if self.comparison.normalized:
            parent = parent_branches(form)
            is_main = parent == np.arange(len(parent))
            origin, unit = (np.where(is_main, 0.0, saddle[parent]), np.where(is_main, 1.0, form.persistence[parent]))
            return (leaf - origin) / unit, (saddle - origin) / unit
        return leaf, saddle

    def _solve(self, i: int, j: int, leaf_cost: np.ndarray, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        (leaf, saddle), a, b = self.points[i], self.trees[i], self.trees[j]
        match = self.cost.match(leaf[:, None], saddle[:, None], *self.points[j])
        if self.comparison.skip_main:
            match[a.branch[-1], b.branch[-1]] = 0.0
        return match, self.method.entry.get(self.compiled)(a, b, match, leaf_cost, stop)

    def totals(self, tile: Tile, stop: np.ndarray) -> np.ndarray:
        totals = tile.zeros()
        for i, j in tile.pairs():
            totals[i - tile.row_begin, j - tile.column_begin] = self._solve(i, j, NO_LEAF_COST, stop)[1][-1, -1, -1]
        return totals

    def mapping(self, leaf_cost: np.ndarray, stop: np.ndarray) -> Mapping | None:
        match, tables = self._solve(0, 1, leaf_cost, stop)
        if stop[0]:
            return None
        a, b = self.trees
        pairs = self.method.walk(a, b, tables, self.comparison.engine)
        ends_a, ends_b = (list(zip(f.leaves.tolist(), f.parent[f.branch_foot].tolist())) for f in self.forms)
        edits: list[Edit] = [(ends_a[a.branch[n]], ends_b[b.branch[m]]) for n, m in pairs]
        costs = [match[a.branch[n], b.branch[m]] for n, m in pairs]
        for side, (tree, ends) in enumerate(((a, ends_a), (b, ends_b))):
            paying = self.forms[side].leaves if self.method.tree is arc_tree else np.arange(len(tree.own))
            for node in np.setdiff1d(paying, [pair[side] for pair in pairs]):
                branch = ends[tree.branch[node]]
                edits.append((None, branch) if side else (branch, None))
                costs.append(tree.own[node])
        if self.method.tree is critical_point_tree:
            pairs = [(n, m) for n, m in pairs if not a.above(n) and not b.above(m)]
        return Mapping(edits, np.array(costs), [(ends_a[a.branch[n]][0], ends_b[b.branch[m]][0]) for n, m in pairs])
