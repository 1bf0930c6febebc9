"""The solver for the methods that fix the elder-rule decomposition."""

from __future__ import annotations

from typing import Any, Callable, NamedTuple

import numpy as np

from ....runtime.engines import Entry
from ....trees.normal_form import NormalForm
from ...costs import UserCost
from ..solver import NO_LEAF_COST, ONE_PAIR, Mapping, Solver, Tile
from ..traceback import Edit
from . import compiled_form, numpy_form, walks
from .labelled_trees import LabelledTree, arc_tree, branch_tree, critical_point_tree, joined, parent_branches

_FUNCTION_SECONDS_PER_CELL = 1e-6  # a user's cost is called for each pair of branches


class _Method(NamedTuple):
    tree: Callable[[NormalForm, np.ndarray], LabelledTree]
    entry: Entry
    numpy_form: Callable[..., np.ndarray]
    walk: Callable[[LabelledTree, LabelledTree, np.ndarray, str | None], list[tuple[int, int]]]
    numpy_seconds_per_cell: float
    compiled_seconds_per_cell: float


def _method(name: str, tree: Callable[..., LabelledTree], in_numpy: float, compiled: float) -> _Method:
    entry = Entry(compiled_form.__name__, name)
    return _Method(tree, entry, getattr(numpy_form, name), getattr(walks, f"walk_{name}"), in_numpy, compiled)


FIXED_METHODS = {
    "fixed_branch": _method("fixed_branch", arc_tree, 4e-8, 1e-8),
    "constrained": _method("constrained", critical_point_tree, 1.2e-7, 2.5e-8),
    "wasserstein": _method("wasserstein", branch_tree, 6e-8, 1e-8),
    "diagram": _method("diagram", branch_tree, 6e-8, 1e-8),
}


class FixedSolver(Solver):
    def bytes_needed(self, for_mapping: bool) -> float:
        return self.largest_pair() * (32 if self.comparison.method == "constrained" else 16)

    def prepare(self, share: float, for_mapping: bool) -> None:
        self.method = FIXED_METHODS[self.comparison.method]
        in_numpy = self.method.numpy_seconds_per_cell
        self.compiled = self.method.entry.is_worthwhile(share * self.cells * in_numpy, self.comparison.engine)
        self.seconds_per_cell = self.method.compiled_seconds_per_cell if self.compiled else in_numpy
        self.tile_cells = 0.05 / self.seconds_per_cell if self.compiled else 2e6
        if isinstance(self.cost, UserCost):  # a tile of one pair spares it the pairs that are not wanted
            self.seconds_per_cell, self.tile_cells = self.seconds_per_cell + _FUNCTION_SECONDS_PER_CELL, 1.0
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

    def _match(self, rows: slice, columns: slice, a: LabelledTree, b: LabelledTree) -> np.ndarray:
        """The cost per pair of branches of some members, which `a` and `b` join."""
        (leaf, saddle), points_b = (_joined_points(self.points[members]) for members in (rows, columns))
        match = self.cost.match(leaf[:, None], saddle[:, None], *points_b)
        if self.comparison.skip_main:
            match[a.branch[a.depth == 0, None], b.branch[b.depth == 0]] = 0.0
        return match

    def _pair(self, i: int, j: int, leaf_cost: np.ndarray, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The costs of matching, and the tables, from the compiled form."""
        a, b = self.trees[i], self.trees[j]
        match = self._match(slice(i, i + 1), slice(j, j + 1), a, b)
        return match, self.method.entry.get(self.compiled)(a, b, match, leaf_cost, stop)

    def _tile(self, tile: Tile, leaf_cost: np.ndarray, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The same from the NumPy form, for all pairs at once; and their totals."""
        rows, columns = tile.slices
        a, b = joined(self.trees[rows]), joined(self.trees[columns])
        match = self._match(rows, columns, a, b)
        members = [np.repeat(np.arange(s.start, s.stop), [len(t.own) for t in self.trees[s]]) for s in tile.slices]
        tables = self.method.numpy_form(a, b, match, leaf_cost, stop, numpy_form.Members(*members))
        return match, tables, tables[-1][np.ix_(a.depth == 0, b.depth == 0)]

    def totals(self, tile: Tile, stop: np.ndarray) -> np.ndarray:
        if not self.compiled:
            return np.where(tile.wanted(), self._tile(tile, NO_LEAF_COST, stop)[2], 0.0)
        totals = tile.zeros()
        for i, j in tile.pairs():
            totals[i - tile.row_begin, j - tile.column_begin] = self._pair(i, j, NO_LEAF_COST, stop)[1][-1, -1, -1]
        return totals

    def mapping(self, leaf_cost: np.ndarray, stop: np.ndarray) -> Mapping | None:
        if self.compiled or self.comparison.method == "diagram":
            match, tables = self._pair(0, 1, leaf_cost, stop)
        else:
            match, tables, _ = self._tile(ONE_PAIR, leaf_cost, stop)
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


def _joined_points(points: list[tuple[np.ndarray, np.ndarray]]) -> Any:
    return points[0] if len(points) == 1 else np.concatenate(points, axis=1)
