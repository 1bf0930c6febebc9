"""The recurrences of compiled_form.py in NumPy alone, for all pairs of a tile at once.

Each side's trees are joined into one `LabelledTree`, and the tables have a row and a column per node of
these. Rows are computed in batches, against all columns. A pair's total is in the last table, at its tops.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...assignment.batched import Sets, set_totals
from .descent import Descent
from .labelled_trees import LabelledTree

_BATCH_CELLS = 30_000  # rows that are computed at once stay in the second-level cache


class Members(NamedTuple):
    """The member that each row and each column belongs to. Assignments are solved only where a < b."""

    a: np.ndarray
    b: np.ndarray


def fixed_branch(
    a: LabelledTree, b: LabelledTree, match: np.ndarray, leaf_cost: np.ndarray, stop: np.ndarray, members: Members
) -> np.ndarray:
    table, sides = np.empty((len(a.own), len(b.own) + 1)), _ChildrenTotals(a, b, members, stop, skipped=1)
    table[:, -1] = np.inf  # the child of a leaf
    is_leaf, elder_b = np.diff(b.first) == 0, _child(b, 0)
    continued = np.full(len(b.own), -1)
    continued[elder_b[~is_leaf]] = np.flatnonzero(~is_leaf)
    descent, steered = Descent(continued, b.rest), match + leaf_cost if leaf_cost.size else match
    unless_leaf = np.where(is_leaf, 0.0, np.inf)
    for nodes, children in _batches(a, len(b.own), stop):
        if len(children):
            elder = table[children[0]]
            rows = elder[:, :-1] + a.rest[children[0], None]
            np.minimum(rows, elder.take(elder_b, axis=1) + sides.of(table, nodes, children), out=rows)
        else:
            rows = steered[a.branch[nodes]].take(b.branch, axis=1) + unless_leaf
        table[nodes, :-1] = descent.apply(rows)
    return table[None, :, :-1]


def wasserstein(
    a: LabelledTree, b: LabelledTree, match: np.ndarray, leaf_cost: np.ndarray, stop: np.ndarray, members: Members
) -> np.ndarray:
    table, steered = np.zeros((len(a.own), len(b.own))), match + leaf_cost if leaf_cost.size else match
    (degree_a, all_of_a), (degree_b, all_of_b) = ((np.diff(t.first), _all_children_gone(t)) for t in (a, b))
    for depth in range(min(a.depth.max(), b.depth.max()), -1, -1):
        n, m = np.flatnonzero(a.depth == depth), np.flatnonzero(b.depth == depth)
        children = all_of_a[n, None] + all_of_b[m]
        i, j = np.nonzero((degree_a[n, None] > 0) & (degree_b[m] > 0) & (members.a[n, None] < members.b[m]))
        children[i, j] = set_totals(table, _children(a, n[i]), _children(b, m[j]), stop)
        table[np.ix_(n, m)] = steered[np.ix_(a.branch[n], b.branch[m])] + children
    return table[None]


def diagram(
    a: LabelledTree, b: LabelledTree, match: np.ndarray, leaf_cost: np.ndarray, stop: np.ndarray, members: Members
) -> np.ndarray:
    """Only the totals. For a mapping, the compiled form runs as it is: its one assignment has a NumPy form."""
    tops_a, tops_b = np.flatnonzero(a.depth == 0), np.flatnonzero(b.depth == 0)
    i, j = np.nonzero(members.a[tops_a, None] < members.b[tops_b])
    table = match[np.ix_(a.branch, b.branch)]
    table[tops_a[i], tops_b[j]] = set_totals(table, _whole_trees(a, tops_a, i), _whole_trees(b, tops_b, j), stop)
    return table[None]


def constrained(
    a: LabelledTree, b: LabelledTree, match: np.ndarray, leaf_cost: np.ndarray, stop: np.ndarray, members: Members
) -> np.ndarray:
    tables = np.empty((3, len(a.own) + 1, len(b.own) + 1))
    nodes_alone, forests, trees = tables[0, :, :-1], tables[1, :, :-1], tables[2]
    trees[:-1, -1], trees[-1, :-1], trees[-1, -1] = a.gone, b.gone, 0.0  # against a child that is not there
    parent, is_leaf, assigned = _parents(b), np.diff(b.first) == 0, _ChildrenTotals(a, b, members, stop, skipped=0)
    into_forests, into_trees = Descent(parent, b.rest + b.own), Descent(parent, b.rest + b.own[parent])
    for nodes, children in _batches(a, len(b.own), stop):
        alone, own = match[a.branch[nodes]].take(b.branch, axis=1), a.own[nodes, None]
        if leaf_cost.size:
            alone += np.where(is_leaf | (not len(children)), leaf_cost[a.branch[nodes]].take(b.branch, axis=1), 0.0)
        forest, tree = assigned.of(trees, nodes, children), np.full(alone.shape, np.inf)
        for child in children:
            np.minimum(forest, forests[child] + (a.rest[child] + a.own[child])[:, None], out=forest)
            np.minimum(tree, trees[child, :-1] + (a.rest[child, None] + own), out=tree)
        nodes_alone[nodes], forest = alone, into_forests.apply(forest)
        forests[nodes] = forest
        # A squared cost is no metric: deleting both nodes can beat matching them.
        trees[nodes, :-1] = into_trees.apply(np.minimum(tree, forest + np.minimum(alone, own + b.own)))
    return tables[:, :-1, :-1]


class _ChildrenTotals:
    """`children_total` for a batch of rows and all columns, without each node's first `skipped` children."""

    def __init__(self, a: LabelledTree, b: LabelledTree, members: Members, stop: np.ndarray, skipped: int) -> None:
        self.a, self.b, self.members, self.stop, self.skipped = a, b, members, stop, skipped
        self.b1, self.b2, self.all_of_b = _child(b, 0), _child(b, 1), _all_children_gone(b)
        degree = np.diff(b.first)
        self.saddles, self.wide = np.flatnonzero(degree > skipped), np.flatnonzero(degree > 2)

    def of(self, table: np.ndarray, nodes: np.ndarray, children: np.ndarray) -> np.ndarray:
        """The last column of `table`, and its last row unless a child is skipped, stand for a missing child."""
        if not len(children):
            return np.repeat(self.all_of_b[None], len(nodes), axis=0)
        if len(children) > 2:
            totals = np.repeat(self.a.gone[children[self.skipped :]].sum(axis=0)[:, None], len(self.b1), axis=1)
        elif self.skipped:  # deleting both is left to the other lines of the recurrence
            totals = table[children[1]].take(self.b2, axis=1)
        else:  # a subtree's entry already allows for deleting both
            p, q = table[children[0]], table[children[1]] if len(children) == 2 else table[-1:]
            totals = p.take(self.b1, axis=1) + q.take(self.b2, axis=1)
            np.minimum(totals, p.take(self.b2, axis=1) + q.take(self.b1, axis=1), out=totals)
        m = self.saddles if len(children) > 2 else self.wide
        if len(m):
            totals[:, m] = np.inf
            i, j = np.nonzero(self.members.a[nodes, None] < self.members.b[m])
            rows, columns = _children(self.a, nodes[i], self.skipped), _children(self.b, m[j], self.skipped)
            totals[i, m[j]] = set_totals(table, rows, columns, self.stop)
        return totals


def _batches(tree: LabelledTree, width: int, stop: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Nodes of one degree whose children are done, and those children with a row per rank."""
    levels = [0] * (len(tree.own) + 1)
    for node, below in enumerate(_parents(tree).tolist()):
        levels[below] = max(levels[below], levels[node] + 1)
    degree = np.diff(tree.first)
    key = np.array(levels[:-1]) * (degree.max() + 1) + degree
    order, most = np.argsort(key, kind="stable"), max(_BATCH_CELLS // width, 1)
    bounds = [0, *(np.flatnonzero(np.diff(key[order])) + 1).tolist(), len(order)]
    for low, high in zip(bounds, bounds[1:]):
        for begin in range(low, high, most):
            if stop[0]:
                return
            nodes = order[begin : min(begin + most, high)]
            yield nodes, tree.children[tree.first[nodes] + np.arange(degree[nodes[0]])[:, None]]


def _child(tree: LabelledTree, rank: int) -> np.ndarray:
    """Each node's child of that rank, or -1."""
    return np.append(tree.children, -1)[np.where(np.diff(tree.first) > rank, tree.first[:-1] + rank, -1)]


def _parents(tree: LabelledTree) -> np.ndarray:
    parent = np.full(len(tree.own), -1)
    parent[tree.children] = np.repeat(np.arange(len(parent)), np.diff(tree.first))
    return parent


def _all_children_gone(tree: LabelledTree) -> np.ndarray:
    return np.append(tree.gone + tree.rest, 0.0)[_child(tree, 0)]


def _children(tree: LabelledTree, nodes: np.ndarray, skipped: int = 0) -> Sets:
    begin = tree.first[nodes] + skipped
    return Sets(tree.children, begin, tree.first[nodes + 1] - begin, tree.gone)


def _whole_trees(tree: LabelledTree, tops: np.ndarray, chosen: np.ndarray) -> Sets:
    begin = np.append(0, tops[:-1] + 1)
    return Sets(np.arange(len(tree.own)), begin[chosen], (tops + 1 - begin)[chosen], tree.own)
