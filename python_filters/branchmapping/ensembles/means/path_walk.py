"""Path mappings of binary trees, read off the table of subtrees a whole path at a time.

A barycentre needs about a hundred mappings, and the solvers' walk, arc by arc, takes ten times as long as the table.
"""

from __future__ import annotations

import math
from typing import Callable

import numpy as np

from ...distances.comparison import Comparison
from ...distances.costs import power
from ...distances.pairwise import Matching, best_matching
from ...trees.merge_tree import MergeTree
from ...trees.normal_form import NormalForm
from ..support.subtrees import first_above, subtree_totals

_ROUNDING = 1e-12


class _Side:
    def __init__(self, form: NormalForm, squared: bool) -> None:
        self.form, self.first = form, first_above(form)
        self.arc = power(form.height - form.base, squared)
        self.gone = self.over_subtrees(self.arc)
        self.saddles, (self.left, self.right) = np.flatnonzero(form.degree), form.children.reshape(-1, 2).T
        sibling = np.zeros(len(form))
        sibling[self.left], sibling[self.right] = self.gone[self.right], self.gone[self.left]
        passed, parent = sibling.tolist(), form.parent.tolist()
        for node in reversed(range(len(form) - 1)):
            passed[node] += passed[parent[node]]
        #: What deleting all that hangs off the way from the root to a node costs.
        self.passed = np.array(passed)

    def over_subtrees(self, values: np.ndarray) -> np.ndarray:
        sums = np.append(0, np.cumsum(values))
        return sums[1:] - sums[self.first]

    def deleted(self, matched: np.ndarray) -> np.ndarray:
        """The nodes whose arcs lie on no path that ends in one of `matched`."""
        return np.flatnonzero(self.over_subtrees(np.bincount(matched, minlength=len(self.form))) == 0)


def path_matching(one: MergeTree, other: MergeTree, comparison: Comparison, poll: Callable[[], None]) -> Matching:
    """An optimal mapping, though of equally good ones not always that of `best_matching`."""
    if max(one.normal.degree.max(), other.normal.degree.max()) > 2:
        return best_matching(one, other, comparison, poll=poll)
    squared, totals = comparison.squared, subtree_totals(one, other, comparison, poll)
    a, b = _Side(one.normal, squared), _Side(other.normal, squared)
    paths = np.array(_paths(a, b, totals, squared))
    lengths = [
        side.form.end_heights[paths[:, k]] - side.form.end_heights[paths[:, k + 1]] for k, side in ((0, a), (2, b))
    ]
    edits = [np.hstack([a.form.source[paths[:, :2]], b.form.source[paths[:, 2:]]])]
    costs = [power(lengths[0] - lengths[1], squared)]
    for column, side in (0, a), (2, b):
        nodes = side.deleted(paths[:, column])
        edits.append(np.full((len(nodes), 4), -1))
        edits[-1][:, column : column + 2] = side.form.source[np.column_stack([nodes, side.form.parent[nodes]])]
        costs.append(side.arc[nodes])
    total, leaf_pairs = float(np.concatenate(costs).sum()), edits[0][a.form.degree[paths[:, 0]] == 0, ::2]
    return Matching(math.sqrt(total) if squared else total, np.vstack(edits), np.concatenate(costs), leaf_pairs)


def _paths(a: _Side, b: _Side, totals: np.ndarray, squared: bool) -> list[tuple[int, int, int, int]]:
    """The upper and lower ends of the matched paths."""
    slack = _ROUNDING * (a.gone[-1] + b.gone[-1])
    apart = a.gone[:, None] + b.gone
    best = np.minimum(totals, apart)
    straight = best[a.left][:, b.left] + best[a.right][:, b.right]
    crossed = best[a.left][:, b.right] + best[a.right][:, b.left]
    # If two paths end at n and m: the cost of all above them, and of all that they pass.
    ending = np.where((a.form.degree[:, None] == 0) & (b.form.degree == 0), 0.0, np.inf)
    ending[np.ix_(a.saddles, b.saddles)] = np.minimum(straight, crossed)
    ending += a.passed[:, None] + b.passed
    rise = a.form.height[:, None] - b.form.height

    paths, pending = [], [(len(a.form) - 1, len(b.form) - 1)]
    for foot_a, foot_b in pending:
        above = slice(a.first[foot_a], foot_a + 1), slice(b.first[foot_b], foot_b + 1)
        options = ending[above] + power(rise[above] - (a.form.base[foot_a] - b.form.base[foot_b]), squared)
        # Of equals the last, which is the shortest: it leaves the most saddles matched.
        n, m = divmod(
            options.size - 1 - int((options.ravel()[::-1] <= options.min() + slack).argmax()), options.shape[1]
        )
        n, m = n + above[0].start, m + above[1].start
        paths.append((n, a.form.parent[foot_a], m, b.form.parent[foot_b]))
        rows, columns = a.form.child_lists[n], b.form.child_lists[m]
        if rows:
            (r1, r2), (c1, c2) = rows, columns
            is_crossed = best[r1, c2] + best[r2, c1] < best[r1, c1] + best[r2, c2] - slack
            pairs = zip(rows, columns[::-1] if is_crossed else columns)
            pending += [pair for pair in pairs if totals[pair] <= apart[pair] + slack]
    return paths
