"""The solver for the costliest edit (after Beketayev et al.): a search for the least bound that a mapping keeps.

Two subtrees *fit* within a bound if their feet are that close, and they have a branch each such that the
two leaves are that close, and the subtrees off them can be paired so that every pair fits and all
others can be deleted within the bound. The distance is one of the finitely many costs of single edits.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....runtime.engines import Entry
from ....trees.merge_tree import MergeTree
from ....trees.pointers import depths
from ...costs import power
from ..solver import NO_LEAF_COST, Mapping, Tile
from ..table_solver import TableSolver
from ..traceback import Edit
from . import numpy_form
from .branches import all_branches
from .search import Search

MOST_LEAVES = 100


def has_few_leaves(trees: Sequence[MergeTree]) -> bool:
    return all(len(tree.normal.leaves) <= MOST_LEAVES for tree in trees)


class WorstBranchSolver(TableSolver):
    entry = Entry(f"{__package__}.compiled_form", "fitting", "worst_branch")
    in_numpy = numpy_form.fitting
    bytes_per_cell = 1e6  # no table is shared, so tiles may as well be small

    def bytes_needed(self, for_mapping: bool) -> float:
        branches = max(float((depths(form.parent)[form.leaves] + 1).sum()) for form in self.forms)
        return 20 * branches * self.sizes.max() + 64 * self.largest_pair()

    def prepare(self, share: float, for_mapping: bool) -> None:
        self.choose_engine(share, for_mapping)
        self.trees = [all_branches(form, self.cost.squared) for form in self.forms]

    def _search(self, i: int, j: int, leaf_cost: np.ndarray, stop: np.ndarray) -> Search:
        a, b, squared = self.forms[i], self.forms[j], self.cost.squared
        leaves = power(a.height[a.leaves, None] - b.height[b.leaves], squared) + (leaf_cost if leaf_cost.size else 0.0)
        return Search(self.trees[i], self.trees[j], leaves, power(a.base[:, None] - b.base, squared), self.fill, stop)

    def totals(self, tile: Tile, stop: np.ndarray) -> np.ndarray:
        totals = tile.zeros()
        for i, j in tile.pairs():
            totals[i - tile.row_begin, j - tile.column_begin] = self._search(i, j, NO_LEAF_COST, stop).least_bound()
        return totals

    def mapping(self, leaf_cost: np.ndarray, stop: np.ndarray) -> Mapping | None:
        rows = self._search(0, 1, leaf_cost, stop).branch_pairs()
        if stop[0]:
            return None
        edits: list[Edit] = [(self._ends(0, in_a), self._ends(1, in_b)) for in_a, in_b in rows]
        leaf_pairs = [(in_a[0], in_b[0]) for in_a, in_b in edits if in_a and in_b]
        return Mapping(edits, power(np.array([self._cost(edit) for edit in edits]), self.cost.squared), leaf_pairs)

    def _ends(self, side: int, branch: int | None) -> tuple[int, int] | None:
        form, tree = self.forms[side], self.trees[side]
        return None if branch is None else (int(form.leaves[tree.leaf[branch]]), int(form.parent[tree.foot[branch]]))

    def _cost(self, edit: Edit) -> float:
        heights = [form.end_heights[list(ends)] for form, ends in zip(self.forms, edit) if ends]
        return abs(heights[0] - heights[1]).max() if len(heights) == 2 else (heights[0][0] - heights[0][1]) / 2
