"""Algorithm 1 in NumPy. It has no compiled form, since it calls the user's Python function."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....trees.normal_form import NormalForm, depths
from ...assignment.dense import totals_without_each_pair
from ...costs import NamedCost, UserCost
from ..traceback import Side


def ancestor_counts(form: NormalForm) -> np.ndarray:
    """How many ancestors each node has, with the root; then 0, for the root."""
    return np.append(depths(form.parent) + 1, 0)


class Ancestry:
    """A table line for each node and ancestor, from the root up; and the cheapest deletions."""

    def __init__(self, form: NormalForm, cost: NamedCost | UserCost) -> None:
        self.form, self.depth = form, ancestor_counts(form)
        self.end = np.cumsum(self.depth[:-1])
        self.begin = self.end - self.depth[:-1]
        gone, rest, deleted_end = np.zeros(len(form)), np.zeros(len(form)), np.arange(len(form))
        waiting: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        for node, children in enumerate(form.child_lists):
            if children:
                rest[children] = [gone[[other for other in children if other != c]].sum() for c in children]
                prices, leaves = map(np.array, zip(*map(waiting.pop, children)))
                prices = prices + rest[children, None]
                price, leaf = prices.min(axis=0), leaves[prices.argmin(axis=0), np.arange(prices.shape[1])]
                price, leaf = price[:-1], leaf[:-1]
            else:
                price, leaf = (cost.delete(form.height[node], self.heights(node)), np.full(self.depth[node], node))
            gone[node], deleted_end[node], waiting[node] = price[-1], leaf[-1], (price, leaf)
        self.side = Side(form, gone, rest, deleted_end)

    def heights(self, node: int) -> np.ndarray:
        heights = []
        while node >= 0:
            heights.append(self.form.base[node])
            node = self.form.parent[node]
        return np.array(heights[::-1])

    def lines(self, node: int) -> slice:
        return slice(self.begin[node], self.end[node])

    def inherited(self, child: int) -> slice:
        """A child's lines for its parent's ancestors."""
        return slice(self.begin[child], self.end[child] - 1)


class Table:
    """D(n, p, m, q), filled for all p and q at once."""

    def __init__(
        self, a: Ancestry, b: Ancestry, cost: NamedCost | UserCost, leaf_cost: np.ndarray, stop: np.ndarray
    ) -> None:
        self.a, self.b = a, b
        self.cells = cells = np.full((a.end[-1], b.end[-1]), np.inf)
        for n, above_n in enumerate(a.form.child_lists):
            for m, above_m in enumerate(b.form.child_lists):
                if stop[0]:
                    return
                best = cells[a.lines(n), b.lines(m)]
                if not above_n and not above_m:
                    best[:] = cost.match(a.form.height[n], a.heights(n)[:, None], b.form.height[m], b.heights(m))
                    best += leaf_cost[a.form.leaf_rank[n], b.form.leaf_rank[m]] if leaf_cost.size else 0.0
                for child in above_n:
                    np.minimum(best, cells[a.inherited(child), b.lines(m)] + a.side.rest[child], out=best)
                for child in above_m:
                    np.minimum(best, cells[a.lines(n), b.inherited(child)] + b.side.rest[child], out=best)
                if above_n and above_m:
                    sides = self.block(above_n, n, above_m, m)
                    others = totals_without_each_pair(sides, a.side.gone[above_n], b.side.gone[above_m])
                    for (i, j), add in np.ndenumerate(others):
                        np.minimum(best, cells[a.inherited(above_n[i]), b.inherited(above_m[j])] + add, out=best)

    def value(self, n: int, p: int, m: int, q: int) -> float:
        return self.block([n], p, [m], q)[0, 0]

    def block(self, rows: Sequence[int], p: int, columns: Sequence[int], q: int) -> np.ndarray:
        a, b = self.a, self.b
        return self.cells[np.ix_(a.begin[list(rows)] + a.depth[p], b.begin[list(columns)] + b.depth[q])]
