"""Which pairs of subtrees fit within a bound, a row at a time. solver.py has the rule."""

from __future__ import annotations

import numpy as np

from ..forest import runs
from .branches import AllBranches
from .covering import covers


def fitting(
    a: AllBranches, b: AllBranches, close_leaves: np.ndarray, wanted: np.ndarray, bound: float, stop: np.ndarray
) -> np.ndarray:
    """For each `wanted` pair of subtrees, whether some pair of their branches `fit`s."""
    fits, rule = np.zeros(wanted.shape, bool), Rule(a, b, close_leaves, bound)
    for x in np.flatnonzero(wanted.any(axis=1)):
        if stop[0]:
            break
        in_a, in_b = np.arange(a.first[x], a.first[x + 1]), np.flatnonzero(wanted[x, b.foot])
        possible, certain = rule.judge(fits, in_a, in_b)
        fits[x, b.foot[in_b[certain.any(axis=0)]]] = True
        for j in np.flatnonzero(possible.any(axis=0) & ~fits[x, b.foot[in_b]]):
            y = b.foot[in_b[j]]
            fits[x, y] = fits[x, y] or any(rule.fit(fits, branch, in_b[j]) for branch in in_a[possible[:, j]])
    return fits


class Rule:
    """Whether two branches can be matched, given which pairs of the subtrees off them fit."""

    def __init__(self, a: AllBranches, b: AllBranches, close_leaves: np.ndarray, bound: float) -> None:
        self.a, self.b, self.close_leaves = a, b, close_leaves
        self.must_a, self.must_b = a.gone > bound, b.gone > bound
        self.off_a, self.off_b = _hangs_off(a), _hangs_off(b)
        self.needs_a, self.needs_b = self.off_a @ self.must_a, self.off_b @ self.must_b

    def judge(self, fits: np.ndarray, in_a: np.ndarray, in_b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which pairs of these branches may fit, as each subtree that must has some partner, and which surely do."""
        possible = self.close_leaves[np.ix_(self.a.leaf[in_a], self.b.leaf[in_b])]
        off_a = self.off_a[in_a]
        nodes = np.flatnonzero(off_a.any(axis=0))
        off_a, links, off_b = off_a[:, nodes], fits[nodes].astype(np.float32), self.off_b[in_b].T
        must = self.must_a[nodes]
        possible &= off_a[:, must] @ (links[must] @ off_b == 0) == 0
        possible &= (off_a @ links[:, self.must_b] == 0) @ off_b[self.must_b] == 0
        return possible, possible & (self.needs_a[in_a, None] <= 1) & (self.needs_b[in_b] <= 1)

    def fit(self, fits: np.ndarray, branch_a: int, branch_b: int) -> bool:
        """If one matching serves the first side and one the second, one serves both (Mendelsohn and Dulmage)."""
        rows, columns = sides_of(self.a, branch_a), sides_of(self.b, branch_b)
        return covers(fits, rows[self.must_a[rows]], columns) and covers(fits.T, columns[self.must_b[columns]], rows)


def sides_of(tree: AllBranches, branch: int) -> np.ndarray:
    return tree.sides[tree.sides_begin[branch] : tree.sides_end[branch]]


def _hangs_off(tree: AllBranches) -> np.ndarray:
    """1 where a node's subtree hangs off a branch. Products of floats are much faster than those of booleans."""
    count, table = tree.sides_end - tree.sides_begin, np.zeros((len(tree.foot), len(tree.gone)), np.float32)
    table[np.repeat(np.arange(len(count)), count), tree.sides[runs(tree.sides_begin, count)]] = 1
    return table
