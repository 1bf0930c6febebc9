"""The least bound within which two trees fit, and a mapping that keeps it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Optional

import numpy as np

from ...assignment.dense import assign
from .branches import AllBranches
from .numpy_form import Rule, sides_of

#: A branch of each tree, or None.
BranchPair = tuple[Optional[int], Optional[int]]


@dataclass
class Search:
    a: AllBranches
    b: AllBranches
    leaves: np.ndarray  #: the cost of the upper ends, per pair of leaves
    feet: np.ndarray  #: that of the lower ends, per pair of nodes
    fitting: Callable[..., np.ndarray]
    stop: np.ndarray

    def least_bound(self) -> float:
        costs = np.unique(np.concatenate([self.leaves.ravel(), self.feet.ravel(), self.a.deletion, self.b.deletion]))
        # The roots must match, and matching the main branches alone always works.
        lonely = max(self.a.gone[-1], self.b.gone[-1], self.leaves[self._deleted_leaves()], self.feet[-1, -1])
        low, high = np.searchsorted(costs, [self.feet[-1, -1], lonely])
        while low < high and not self.stop[0]:
            middle = (low + high) // 2
            low, high = (low, middle) if self._fits(costs[middle], False)[-1, -1] else (middle + 1, high)
        return costs[high]

    def _deleted_leaves(self) -> tuple[int, int]:
        return self.a.leaf[self.a.deleted_as[-1]], self.b.leaf[self.b.deleted_as[-1]]

    def _fits(self, bound: float, all_pairs: bool) -> np.ndarray:
        """Two subtrees that can both be deleted need not be matched, so only a mapping asks whether they fit."""
        matters = (self.a.gone[:, None] > bound) | (self.b.gone > bound) | all_pairs
        matters[-1, -1] = True
        return self.fitting(self.a, self.b, self.leaves <= bound, matters & (self.feet <= bound), bound, self.stop)

    def branch_pairs(self) -> list[BranchPair]:
        """An optimal mapping. The bound leaves much free, so it prefers high leaves and like partners."""
        a, b, bound = self.a, self.b, self.least_bound()
        fits, rule = self._fits(bound, True), Rule(a, b, self.leaves <= bound, bound)
        fit = rule.test(fits)
        matched: list[BranchPair] = []
        left_a, left_b, pending = [], [], [(len(a.gone) - 1, len(b.gone) - 1)]
        for x, y in pending:
            if self.stop[0]:
                return []
            branch_a, branch_b = self._first_fit(fits, rule, fit, x, y)
            rows, columns = sides_of(a, branch_a), sides_of(b, branch_b)
            pairs = self._like_partners(fits, rows, columns, bound)
            matched.append((branch_a, branch_b))
            pending += pairs
            left_a += sorted({*rows.tolist()} - {row for row, _ in pairs})
            left_b += sorted({*columns.tolist()} - {column for _, column in pairs})
        return [*matched, *((k, None) for k in _deleted(a, left_a)), *((None, k) for k in _deleted(b, left_b))]

    def _first_fit(
        self, fits: np.ndarray, rule: Rule, fit: Callable[[int, int], bool], x: int, y: int
    ) -> tuple[int, int]:
        """The highest leaf above x that can be matched, with the cheapest partner above y."""
        in_a, in_b = np.arange(*self.a.first[x : x + 2]), np.arange(*self.b.first[y : y + 2])
        i, j = np.nonzero(rule.judge(fits, in_a, in_b)[0])
        order = np.lexsort((self.leaves[self.a.leaf[in_a[i]], self.b.leaf[in_b[j]]], i))
        return next(pair for pair in zip(in_a[i[order]], in_b[j[order]]) if fit(*pair))

    def _like_partners(
        self, fits: np.ndarray, rows: np.ndarray, columns: np.ndarray, bound: float
    ) -> list[tuple[int, int]]:
        """An assignment that pairs all undeletable subtrees, and judges pairs by their feet and highest leaves."""
        if not len(rows) or not len(columns):
            return []
        a, b, block = self.a, self.b, np.ix_(rows, columns)
        unlike = np.maximum(self.feet[block], self.leaves[np.ix_(a.leaf[a.first[rows]], b.leaf[b.first[columns]])])
        scale = bound or 1.0
        match, forbidden = (
            np.where(fits[block], np.minimum(unlike / scale, 2), np.inf),
            4.0 * (len(rows) + len(columns)),
        )
        skip_a, skip_b = (np.where(gone > bound, forbidden, gone / scale) for gone in (a.gone[rows], b.gone[columns]))
        partners = assign(match, skip_a, skip_b, engine="numpy")
        return [(row, int(columns[partner])) for row, partner in zip(rows.tolist(), partners) if partner >= 0]


def _deleted(tree: AllBranches, feet: list[int]) -> list[int]:
    """The branches of the subtrees at `feet`, which grows."""
    for foot in feet:
        feet += sides_of(tree, tree.deleted_as[foot]).tolist()
    return tree.deleted_as[feet].tolist()
