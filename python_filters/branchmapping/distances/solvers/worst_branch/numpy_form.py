"""Which pairs of subtrees fit within a bound, a row at a time. solver.py has the rule."""

from __future__ import annotations

from functools import cached_property
from typing import Callable

import numpy as np

from ..forest import runs
from .branches import AllBranches


def fitting(
    a: AllBranches, b: AllBranches, close_leaves: np.ndarray, wanted: np.ndarray, bound: float, stop: np.ndarray
) -> np.ndarray:
    """For each `wanted` pair of subtrees, whether some pair of their branches fits."""
    fits, rule = np.zeros(wanted.shape, bool), Rule(a, b, close_leaves, bound)
    for x in np.flatnonzero(wanted.any(axis=1)):
        in_a, in_b = np.arange(a.first[x], a.first[x + 1]), np.flatnonzero(wanted[x, b.foot])
        possible, certain = rule.judge(fits, in_a, in_b)
        fits[x, b.foot[in_b[certain.any(axis=0)]]] = True
        j, i = np.nonzero((possible & ~fits[x, b.foot[in_b]]).T)
        if len(i):
            fit, found = rule.test(fits), set()
            for y, branch_a, branch_b in zip(b.foot[in_b[j]].tolist(), in_a[i].tolist(), in_b[j].tolist()):
                if y not in found and not stop[0] and fit(branch_a, branch_b):
                    found.add(y)
            fits[x, list(found)] = True
        if stop[0]:
            break
    return fits


class Rule:
    """Whether two branches can be matched, given which pairs of the subtrees off them fit."""

    def __init__(self, a: AllBranches, b: AllBranches, close_leaves: np.ndarray, bound: float) -> None:
        self.a, self.b, self.close_leaves = a, b, close_leaves
        self.must_a, self.must_b = a.gone > bound, b.gone > bound
        self.off_a, self.off_b = _hangs_off(a), _hangs_off(b)
        self.needs_a, self.needs_b = self.off_a @ self.must_a, self.off_b @ self.must_b

    def judge(self, fits: np.ndarray, in_a: np.ndarray, in_b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which pairs of these branches may fit, and which surely do.

        Each subtree that cannot be deleted needs a partner, and together they need as many as they are.
        """
        possible = self.close_leaves[np.ix_(self.a.leaf[in_a], self.b.leaf[in_b])]
        nodes = np.flatnonzero(self.off_a[in_a].any(axis=0))
        off_a, links, off_b = self.off_a[np.ix_(in_a, nodes)], fits[nodes].astype(np.float32), self.off_b[in_b]
        possible &= _enough_partners(off_a, self.must_a[nodes], links, off_b)
        possible &= _enough_partners(off_b, self.must_b, links.T, off_a).T
        return possible, possible & (self.needs_a[in_a, None] <= 1) & (self.needs_b[in_b] <= 1)

    def test(self, fits: np.ndarray) -> Callable[[int, int], bool]:
        """If one matching serves the first side and one the second, one serves both (Mendelsohn and Dulmage)."""
        of_row, of_column, ((off_a, must_a), (off_b, must_b)) = _as_bits(fits), _as_bits(fits.T), self._in_bits
        return lambda i, j: (
            _covers(of_row, off_a[i] & must_a, off_b[j]) and _covers(of_column, off_b[j] & must_b, off_a[i])
        )

    @cached_property
    def _in_bits(self) -> list[tuple[list[int], int]]:
        sides = (self.off_a, self.must_a), (self.off_b, self.must_b)
        return [(_as_bits(off > 0), _as_bits(must[None])[0]) for off, must in sides]


def _enough_partners(off: np.ndarray, must: np.ndarray, links: np.ndarray, off_other: np.ndarray) -> np.ndarray:
    needy, links = off[:, must], links[must]
    lonely = needy @ (links @ off_other.T == 0)
    return (lonely == 0) & ((needy @ links > 0) @ off_other.T >= needy.sum(axis=1)[:, None])


def _as_bits(table: np.ndarray) -> list[int]:
    """Each row as a set of columns, in the bits of a Python integer."""
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(table, axis=1, bitorder="little")]


def _covers(partners: list[int], rows: int, columns: int) -> bool:
    """Whether each of the set `rows` can have one of its partners among `columns` to itself."""
    holder: dict[int, int] = {}
    free = unseen = columns

    def place(row: int) -> bool:
        nonlocal free, unseen
        while options := partners[row] & free or partners[row] & unseen:
            column = options & -options
            unseen &= ~column
            if column & free or place(holder[column]):
                holder[column], free = row, free & ~column
                return True
        return False

    while rows:
        row, unseen = rows.bit_length() - 1, columns
        if not place(row):
            return False
        rows ^= 1 << row
    return True


def sides_of(tree: AllBranches, branch: int) -> np.ndarray:
    return tree.sides[tree.sides_begin[branch] : tree.sides_end[branch]]


def _hangs_off(tree: AllBranches) -> np.ndarray:
    """1 where a node's subtree hangs off a branch. Products of floats are much faster than those of booleans."""
    count, table = tree.sides_end - tree.sides_begin, np.zeros((len(tree.foot), len(tree.gone)), np.float32)
    table[np.repeat(np.arange(len(count)), count), tree.sides[runs(tree.sides_begin, count)]] = 1
    return table
