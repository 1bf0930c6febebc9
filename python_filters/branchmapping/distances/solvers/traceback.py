"""From a filled table to the edits of an optimal mapping.

All engines share this walk, and it treats totals that differ by rounding as equal, so that ties break
alike everywhere: matching before deleting, and the elder child before the younger.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ...trees.normal_form import NormalForm
from ..assignment.dense import assign, children_total, totals_without_each_pair
from ..costs import NamedCost

ROOT = -1
_TOLERANCE = 1e-12

#: The upper and lower end of a branch in each normal form; the lower may be ROOT. None for no branch.
Edit = tuple["tuple[int, int] | None", "tuple[int, int] | None"]


class Table(Protocol):
    def value(self, n: int, p: int, m: int, q: int) -> float:
        """D: the subtrees at n and m, with their main branches starting at the ancestors p and q."""

    def block(self, rows: Sequence[int], p: int, columns: Sequence[int], q: int) -> np.ndarray:
        """`value` for all pairs of rows and columns."""


class Side(NamedTuple):
    """One of the two trees, and how its subtrees are best deleted."""

    form: NormalForm
    gone: np.ndarray
    rest: np.ndarray
    #: The upper end of the branch or path that starts at a deleted node's parent.
    deleted_end: np.ndarray

    def children(self, node: int) -> list[int]:
        form = self.form
        return sorted(form.child_lists[node], key=lambda child: -form.height[form.elder[child]])

    def deletions(self, nodes: list[int]) -> list[tuple[int, int]]:
        """The branches of the subtrees at `nodes`."""
        branches, pending = [], list(nodes)
        parent, child_lists = self.form.parent, self.form.child_lists
        for foot in pending:
            node = int(self.deleted_end[foot])
            branches.append((node, int(parent[foot])))
            pending += child_lists[node]
            while node != foot:
                pending += [sibling for sibling in child_lists[parent[node]] if sibling != node]
                node = parent[node]
        return branches


def first_best(values: Sequence[float]) -> int:
    """The first value that is the least, up to rounding."""
    bound = min(values) * (1 + _TOLERANCE)
    return next(index for index, value in enumerate(values) if value <= bound)


def rounded(values: np.ndarray) -> np.ndarray:
    """Without the last bits, in which the engines may differ."""
    fraction, exponent = np.frexp(values)
    return np.ldexp(np.rint(fraction * 2.0**42), exponent - 42)


def pair_up(
    match: np.ndarray, rows: Sequence[int], columns: Sequence[int], gone_a: np.ndarray, gone_b: np.ndarray
) -> list[tuple[int, int]]:
    """The pairs of the best assignment between the nodes `rows` and `columns`."""
    if match.size == 0:
        return []
    if match.size == 1:
        return [] if first_best([match[0, 0], gone_a[rows[0]] + gone_b[columns[0]]]) else [(rows[0], columns[0])]
    partners = assign(rounded(match), rounded(gone_a[list(rows)]), rounded(gone_b[list(columns)]))
    return [(row, columns[partner]) for row, partner in zip(rows, partners) if partner >= 0]


def trace(table: Table, a: Side, b: Side, path_cost: NamedCost | None = None) -> list[Edit]:
    """The edits of an optimal branch mapping or, given the cost of paths, path mapping."""
    edits: list[Edit] = []
    deleted_a: list[int] = []
    deleted_b: list[int] = []
    pending = [(len(a.form) - 1, ROOT, len(b.form) - 1, ROOT)]
    for n, p, m, q in pending:
        above_n, above_m = a.children(n), b.children(m)
        if not above_n and not above_m:
            edits.append(((n, p), (m, q)))
            continue
        paired, main = np.inf, (-1, -1)
        if above_n and above_m:
            paired, main = _best_pairing(table, a, b, (n, p, m, q), above_n, above_m, path_cost)
        options = [paired]
        options += [table.value(child, p, m, q) + a.rest[child] for child in above_n]
        options += [table.value(n, p, child, q) + b.rest[child] for child in above_m]
        choice = first_best(options) - 1
        if choice >= len(above_n):
            pending.append((n, p, above_m.pop(choice - len(above_n)), q))
            deleted_b += above_m
        elif choice >= 0:
            pending.append((above_n.pop(choice), p, m, q))
            deleted_a += above_n
        else:
            if path_cost:
                edits.append(((n, p), (m, q)))
            else:
                pending.append((above_n.pop(main[0]), p, above_m.pop(main[1]), q))
            pairs = pair_up(table.block(above_n, n, above_m, m), above_n, above_m, a.gone, b.gone)
            pending += [(row, n, column, m) for row, column in pairs]
            deleted_a += sorted(set(above_n) - {row for row, _ in pairs})
            deleted_b += sorted(set(above_m) - {column for _, column in pairs})
    edits += [(branch, None) for branch in a.deletions(deleted_a)]
    return edits + [(None, branch) for branch in b.deletions(deleted_b)]


def _best_pairing(
    table: Table,
    a: Side,
    b: Side,
    cell: tuple[int, int, int, int],
    above_n: list[int],
    above_m: list[int],
    path_cost: NamedCost | None,
) -> tuple[float, tuple[int, int]]:
    """The total if the two saddles are matched, and the places of the children that the branches go on into."""
    n, p, m, q = cell
    sides, gone_n, gone_m = table.block(above_n, n, above_m, m), a.gone[above_n], b.gone[above_m]
    if path_cost:
        ending = path_cost.match(*a.form.end_heights[[n, p]], *b.form.end_heights[[m, q]])
        return ending + children_total(sides, np.arange(len(gone_n)), np.arange(len(gone_m)), gone_n, gone_m), (-1, -1)
    if sides.size == 4:
        others = np.minimum(sides, gone_n[:, None] + gone_m)[::-1, ::-1]
    else:
        others = totals_without_each_pair(sides, gone_n, gone_m)
    totals = (table.block(above_n, p, above_m, q) + others).ravel().tolist()
    best = first_best(totals)
    return totals[best], divmod(best, len(above_m))
