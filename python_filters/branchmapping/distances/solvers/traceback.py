"""From a filled table to the edits of an optimal mapping.

All engines share this walk, and it treats totals that differ by rounding as equal, so that ties break
alike everywhere: matching before deleting, and the elder child before the younger.
"""

from __future__ import annotations

import math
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
#: The arguments n, p, m, q of D.
Cell = tuple[int, int, int, int]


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
        """A new list, with the elder first."""
        above, height, elder = self.form.child_lists[node], self.form.height, self.form.elder
        return sorted(above, key=lambda child: -height.item(elder.item(child))) if above else []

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
    return [value <= bound for value in values].index(True)


def rounded(values: np.ndarray) -> np.ndarray:
    """Without the last bits, in which the engines may differ."""
    fraction, exponent = np.frexp(values)
    return np.ldexp(np.rint(fraction * 2.0**42), exponent - 42)


def pair_up(
    match: np.ndarray,
    rows: Sequence[int],
    columns: Sequence[int],
    gone_a: np.ndarray,
    gone_b: np.ndarray,
    engine: str | None = None,
) -> list[tuple[int, int]]:
    """The pairs of the best assignment between the nodes `rows` and `columns`."""
    if match.size == 0:
        return []
    if match.size == 1:
        return [] if first_best([match[0, 0], gone_a[rows[0]] + gone_b[columns[0]]]) else [(rows[0], columns[0])]
    partners = assign(rounded(match), rounded(gone_a[list(rows)]), rounded(gone_b[list(columns)]), engine=engine)
    return [(row, columns[partner]) for row, partner in zip(rows, partners) if partner >= 0]


class _Step(NamedTuple):
    """What an optimal mapping does at one cell."""

    is_edit: bool  #: whether the two branches or paths end here
    onward: list[Cell]
    deleted_a: list[int]
    deleted_b: list[int]


def trace(table: Table, a: Side, b: Side, path_cost: NamedCost | None = None, engine: str | None = None) -> list[Edit]:
    """The edits of an optimal branch mapping or, given the cost of paths, path mapping.

    The table is read at a node of the first tree and its children, and after that at no later node.
    """
    top = (len(a.form) - 1, ROOT, len(b.form) - 1, ROOT)
    steps: dict[Cell, _Step] = {}
    open_cells = {top[0]: top}  # a node is on one branch, so it is open in one cell at a time
    for n in range(top[0], -1, -1):
        while n in open_cells:
            cell = open_cells.pop(n)
            step = steps[cell] = _best_step(table, a, b, cell, path_cost, engine)
            for onward in step.onward:
                open_cells[onward[0]] = onward

    edits: list[Edit] = []
    deleted_a: list[int] = []
    deleted_b: list[int] = []
    pending = [top]
    for cell in pending:
        step = steps[cell]
        if step.is_edit:
            edits.append((cell[:2], cell[2:]))
        pending += step.onward
        deleted_a += step.deleted_a
        deleted_b += step.deleted_b
    edits += [(branch, None) for branch in a.deletions(deleted_a)]
    return edits + [(None, branch) for branch in b.deletions(deleted_b)]


_LEAVES = _Step(True, [], [], [])


def _best_step(table: Table, a: Side, b: Side, cell: Cell, path_cost: NamedCost | None, engine: str | None) -> _Step:
    n, p, m, q = cell
    above_n, above_m = a.children(n), b.children(m)
    if not above_n and not above_m:
        return _LEAVES
    paired, main = math.inf, (-1, -1)
    if len(above_n) == len(above_m) == 2 and not path_cost:
        paired, main = _best_binary_pairing(table, a, b, cell, above_n, above_m)
    elif above_n and above_m:
        paired, main = _best_pairing(table, a, b, cell, above_n, above_m, path_cost)
    options = [paired]
    options += [table.value(child, p, m, q) + a.rest.item(child) for child in above_n]
    options += [table.value(n, p, child, q) + b.rest.item(child) for child in above_m]
    choice = first_best(options) - 1
    if choice >= len(above_n):
        return _Step(False, [(n, p, above_m.pop(choice - len(above_n)), q)], [], above_m)
    if choice >= 0:
        return _Step(False, [(above_n.pop(choice), p, m, q)], above_n, [])
    onward = [] if path_cost else [(above_n.pop(main[0]), p, above_m.pop(main[1]), q)]
    if len(above_n) == len(above_m) == 1:
        (row,), (column,) = above_n, above_m
        if first_best([table.value(row, n, column, m), a.gone.item(row) + b.gone.item(column)]):
            return _Step(False, onward, above_n, above_m)
        return _Step(False, [*onward, (row, n, column, m)], [], [])
    pairs = pair_up(table.block(above_n, n, above_m, m), above_n, above_m, a.gone, b.gone, engine)
    return _Step(
        bool(path_cost),
        onward + [(row, n, column, m) for row, column in pairs],
        sorted(set(above_n) - {row for row, _ in pairs}),
        sorted(set(above_m) - {column for _, column in pairs}),
    )


def _best_binary_pairing(
    table: Table, a: Side, b: Side, cell: Cell, above_n: list[int], above_m: list[int]
) -> tuple[float, tuple[int, int]]:
    """`_best_pairing` for the usual case, in plain numbers: arrays of four would take several times as long."""
    n, p, m, q = cell
    totals = [
        table.value(row, p, column, q)
        + min(table.value(other_row, n, other_column, m), a.gone.item(other_row) + b.gone.item(other_column))
        for row, other_row in (above_n, above_n[::-1])
        for column, other_column in (above_m, above_m[::-1])
    ]
    best = first_best(totals)
    return totals[best], divmod(best, 2)


def _best_pairing(
    table: Table, a: Side, b: Side, cell: Cell, above_n: list[int], above_m: list[int], path_cost: NamedCost | None
) -> tuple[float, tuple[int, int]]:
    """The total if the two saddles are matched, and the places of the children that the branches go on into."""
    n, p, m, q = cell
    sides, gone_n, gone_m = table.block(above_n, n, above_m, m), a.gone[above_n], b.gone[above_m]
    if path_cost:
        ending = path_cost.match(*a.form.end_heights[[n, p]], *b.form.end_heights[[m, q]])
        return ending + children_total(sides, np.arange(len(gone_n)), np.arange(len(gone_m)), gone_n, gone_m), (-1, -1)
    totals = (table.block(above_n, p, above_m, q) + totals_without_each_pair(sides, gone_n, gone_m)).ravel().tolist()
    best = first_best(totals)
    return totals[best], divmod(best, len(above_m))
