"""Which pairs of subtrees fit within a bound, in loops for Numba. solver.py has the rule."""

from __future__ import annotations

import numpy as np

from ....runtime.engines import inlined, kernel
from .branches import AllBranches


def fitting(
    a: AllBranches, b: AllBranches, close_leaves: np.ndarray, wanted: np.ndarray, bound: float, stop: np.ndarray
) -> np.ndarray:
    """For each `wanted` pair of subtrees, whether some pair of their branches fits."""
    fits, must_a, must_b = np.zeros(wanted.shape, np.bool_), _undeletable(a, bound), _undeletable(b, bound)
    # Whether a subtree fits any that lies strictly within the other: in post-order those form a range.
    before_a = np.zeros((wanted.shape[0] + 1, wanted.shape[1]), np.int32)
    before_b = np.zeros((wanted.shape[1] + 1, wanted.shape[0]), np.int32)
    in_a, in_b = np.empty(len(a.gone), np.int64), np.empty(len(b.gone), np.int64)
    for x in range(wanted.shape[0]):
        for y in range(wanted.shape[1]):
            if wanted[x, y] and not stop[0]:
                count_a = _hopeful(a, must_a, x, before_b, y + 1 - b.size[y], y, in_a)
                count_b = _hopeful(b, must_b, y, before_a, x + 1 - a.size[x], x, in_b) if count_a else 0
                if count_b:
                    fits[x, y] = _any_fit(a, b, must_a, must_b, in_a[:count_a], in_b[:count_b], close_leaves, fits)
            before_a[x + 1, y], before_b[y + 1, x] = before_a[x, y] + fits[x, y], before_b[y, x] + fits[x, y]
    return fits


#: Like `sides`, with only the subtrees that cannot be deleted; and how many of those come before each side.
Undeletable = tuple[np.ndarray, np.ndarray]


@kernel
def _undeletable(tree: AllBranches, bound: float) -> Undeletable:
    nodes, before = np.empty(len(tree.sides), np.int64), np.zeros(len(tree.sides) + 1, np.int64)
    for index, node in enumerate(tree.sides):
        nodes[before[index]], before[index + 1] = node, before[index] + (tree.gone[node] > bound)
    return nodes, before


@inlined
def _hopeful(
    tree: AllBranches, must: Undeletable, foot: int, partners: np.ndarray, begin: int, end: int, found: np.ndarray
) -> int:
    """List the branches through `foot` whose undeletable subtrees each fit one of the nodes `begin` to `end` - 1."""
    (nodes, before), count = must, 0
    for branch in range(tree.first[foot], tree.first[foot + 1]):
        index, lowest = before[tree.sides_end[branch]], before[tree.sides_begin[branch]]
        while index > lowest and partners[end, nodes[index - 1]] > partners[begin, nodes[index - 1]]:
            index -= 1
        found[count] = branch
        count += index == lowest
    return count


@kernel
def _any_fit(
    a: AllBranches,
    b: AllBranches,
    must_a: Undeletable,
    must_b: Undeletable,
    in_a: np.ndarray,
    in_b: np.ndarray,
    close_leaves: np.ndarray,
    fits: np.ndarray,
) -> bool:
    """If one matching serves the first side and one the second, one serves both (Mendelsohn and Dulmage)."""
    for i in in_a:
        begin_a, end_a = a.sides_begin[i], a.sides_end[i]
        rows, needy_rows = a.sides[begin_a:end_a], must_a[0][must_a[1][begin_a] : must_a[1][end_a]]
        for j in in_b:
            begin_b, end_b = b.sides_begin[j], b.sides_end[j]
            enough = len(needy_rows) <= end_b - begin_b and must_b[1][end_b] - must_b[1][begin_b] <= len(rows)
            if enough and close_leaves[a.leaf[i], b.leaf[j]]:
                columns, needy_columns = b.sides[begin_b:end_b], must_b[0][must_b[1][begin_b] : must_b[1][end_b]]
                if _covers(fits, needy_rows, columns) and _covers(fits.T, needy_columns, rows):
                    return True
    return False


@kernel
def _covers(allowed: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> bool:
    """Whether each of `rows` can have one of `columns` to itself. Searches augmenting paths breadth first."""
    row_of, column_of = np.full(len(columns), -1), np.full(len(rows), -1)
    via, queue = np.empty(len(columns), np.int64), np.empty(len(rows), np.int64)
    for new_row in range(len(rows)):
        via.fill(-1)
        queue[0], head, tail, free = new_row, 0, 1, -1
        while head < tail and free < 0:
            row, head = queue[head], head + 1
            for column in range(len(columns)):
                if allowed[rows[row], columns[column]] and via[column] < 0:
                    via[column] = row
                    if row_of[column] < 0:
                        free = column
                        break
                    queue[tail], tail = row_of[column], tail + 1
        if free < 0:
            return False
        while free >= 0:
            row = via[free]
            row_of[free] = row
            column_of[row], free = free, column_of[row]
    return True
