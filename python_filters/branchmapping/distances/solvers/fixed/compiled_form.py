"""Edit distances on the elder-rule decomposition, as loops for Numba.

A kernel takes two `LabelledTree`s and `match`, the cost per pair of branches, and returns a stack of
tables whose very last entry is the total.
"""

from __future__ import annotations

import numpy as np

from ....runtime.engines import inlined
from ...assignment.dense import best_assignment, children_total, submatrix
from .labelled_trees import LabelledTree


def fixed_branch(
    a: LabelledTree, b: LabelledTree, match: np.ndarray, leaf_cost: np.ndarray, stop: np.ndarray
) -> np.ndarray:
    """Saikia et al.: side branches keep their order along the parent branch. On `arc_tree`s."""
    tables = np.empty((1, len(a.own), len(b.own)))
    table, children_a, children_b = tables[0], a.children, b.children
    for n in range(len(a.own)):
        if stop[0]:
            break
        i, i_end = a.first[n], a.first[n + 1]
        for m in range(len(b.own)):
            j, j_end = b.first[m], b.first[m + 1]
            best = np.inf
            if i == i_end and j == j_end:
                best = match[a.branch[n], b.branch[m]] + _extra(leaf_cost, a.branch[n], b.branch[m])
            if i < i_end:
                best = table[children_a[i], m] + a.rest[children_a[i]]
            if j < j_end:
                best = min(best, table[n, children_b[j]] + b.rest[children_b[j]])
            if i_end - i == 2 and j_end - j == 2:
                best = min(best, table[children_a[i], children_b[j]] + table[children_a[i + 1], children_b[j + 1]])
            elif i < i_end and j < j_end:
                sides = children_total(table, children_a[i + 1 : i_end], children_b[j + 1 : j_end], a.gone, b.gone)
                best = min(best, table[children_a[i], children_b[j]] + sides)
            table[n, m] = best
    return tables


def wasserstein(
    a: LabelledTree, b: LabelledTree, match: np.ndarray, leaf_cost: np.ndarray, stop: np.ndarray
) -> np.ndarray:
    """Pont et al.: side branches match in any order, if their parents do. On `branch_tree`s."""
    tables = np.empty((1, len(a.own), len(b.own)))
    table = tables[0]
    for n in range(len(a.own)):
        if stop[0]:
            break
        for m in range(len(b.own)):
            if a.depth[n] == b.depth[m]:
                table[n, m] = match[a.branch[n], b.branch[m]] + _extra(leaf_cost, a.branch[n], b.branch[m])
                if a.first[n] < a.first[n + 1] or b.first[m] < b.first[m + 1]:
                    rows, columns = (a.children[a.first[n] : a.first[n + 1]], b.children[b.first[m] : b.first[m + 1]])
                    table[n, m] += children_total(table, rows, columns, a.gone, b.gone)
    return tables


def diagram(a: LabelledTree, b: LabelledTree, match: np.ndarray, leaf_cost: np.ndarray, stop: np.ndarray) -> np.ndarray:
    """Persistence diagrams: any branch matches any other. On `branch_tree`s; the table has a border."""
    block = submatrix(match + leaf_cost if leaf_cost.size else match, a.branch, b.branch)
    tables = np.empty((1, len(a.own) + 1, len(b.own) + 1))
    tables[0, -1, -1], column_of = best_assignment(block, a.own, b.own, None)
    for n in range(len(a.own)):
        tables[0, n, -1] = column_of[n]
    return tables


def constrained(
    a: LabelledTree, b: LabelledTree, match: np.ndarray, leaf_cost: np.ndarray, stop: np.ndarray
) -> np.ndarray:
    """Zhang's constrained edit distance, as Sridharamurthy et al. use it. On `critical_point_tree`s.

    The tables hold the cost of the two nodes alone, of the forests above them, and of their subtrees.
    """
    tables = np.empty((3, len(a.own), len(b.own)))
    nodes, forests, trees = tables[0], tables[1], tables[2]
    for n in range(len(a.own)):
        if stop[0]:
            break
        i, i_end = a.first[n], a.first[n + 1]
        for m in range(len(b.own)):
            j, j_end = b.first[m], b.first[m + 1]
            nodes[n, m], tree = match[a.branch[n], b.branch[m]], np.inf
            if i == i_end or j == j_end:
                nodes[n, m] += _extra(leaf_cost, a.branch[n], b.branch[m])
            forest = _few_children_total(trees, a, b, n, m)
            if forest < 0:
                forest = children_total(trees, a.children[i:i_end], b.children[j:j_end], a.gone, b.gone)
            for index in range(i, i_end):
                child = a.children[index]
                forest = min(forest, forests[child, m] + a.rest[child] + a.own[child])
                tree = min(tree, trees[child, m] + a.rest[child] + a.own[n])
            for index in range(j, j_end):
                child = b.children[index]
                forest = min(forest, forests[n, child] + b.rest[child] + b.own[child])
                tree = min(tree, trees[n, child] + b.rest[child] + b.own[m])
            forests[n, m] = forest
            # A squared cost is no metric: deleting both nodes can beat matching them.
            trees[n, m] = min(tree, forest + min(nodes[n, m], a.own[n] + b.own[m]))
    return tables


@inlined
def _few_children_total(table: np.ndarray, a: LabelledTree, b: LabelledTree, n: int, m: int) -> float:
    """`children_total` for the usual cases, without the cost of slicing; -1 for the others."""
    i, j = a.first[n], b.first[m]
    rows, columns = a.first[n + 1] - i, b.first[m + 1] - j
    if rows == 0 or columns == 0:
        all_of_a = a.gone[a.children[i]] + a.rest[a.children[i]] if rows else 0.0
        return all_of_a + (b.gone[b.children[j]] + b.rest[b.children[j]] if columns else 0.0)
    if rows != 2 or columns != 2:
        return -1.0
    a1, a2, b1, b2 = a.children[i], a.children[i + 1], b.children[j], b.children[j + 1]
    # A subtree's entry already allows for deleting both.
    return min(table[a1, b1] + table[a2, b2], table[a1, b2] + table[a2, b1])


@inlined
def _extra(leaf_cost: np.ndarray, branch_a: int, branch_b: int) -> float:
    return leaf_cost[branch_a, branch_b] if leaf_cost.size else 0.0
