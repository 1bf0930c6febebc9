"""The quadratic recurrence E(n, m) for costs that are a sum, in NumPy alone.

All nodes of one depth in the row trees are done at once, against all nodes of the column trees, so only
two depths are alive. Within a row, E(n, m) waits for m's children; a comb would take one call per node.
Doubling along heavy paths takes a number of calls that grows with the logarithm of their length.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ....trees.normal_form import depths
from ...costs import power
from ..forest import Forest, runs, tree_parents
from .wide_saddles import many_matched


def sweep(
    forest: Forest,
    tile: tuple[int, int, int, int],
    squared: bool,
    keep_all: bool,
    leaf_cost: np.ndarray,
    stop: np.ndarray,
    totals: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Fill `totals` for the tile's pairs i < j. Returns the whole table if kept, and its columns' places."""
    row_begin, row_end, column_begin, column_end = tile
    start, first = forest.start, forest.first
    skipped = max(row_begin + 1 - column_begin, 0)
    columns = _Columns(forest, start[column_begin + skipped], start[column_end])
    begin, end = start[row_begin], start[row_end]
    degree = np.diff(first[begin : end + 1])
    key = 3 * -depths(tree_parents(forest, begin, end)) + (degree > 0) + (degree > 2)
    order = np.argsort(key, kind="stable")
    bounds = np.searchsorted(key[order], np.arange(key.min() // 3 * 3, 4))
    leaf_rank = np.cumsum(degree == 0) - 1
    row_of = np.empty(end - begin, np.int64)
    table = np.empty((end - begin if keep_all else 0, len(columns.node)))
    above = table[:0]
    for depth in range(0, len(bounds) - 1, 3):
        if stop[0]:
            return table, columns.place
        nodes = order[bounds[depth] : bounds[depth + 3]]
        binary, wide = bounds[depth + 1 : depth + 3] - bounds[depth]
        rows = np.empty((len(nodes), len(columns.node)))
        rows[:binary] = power(forest.height[begin + nodes[:binary], None] - columns.leaf_height, squared)
        if leaf_cost.size:
            rows[:binary, columns.leaves] += leaf_cost[leaf_rank[nodes[:binary]]]
        if wide > binary:
            saddles = begin + nodes[binary:wide]
            a1, a2 = forest.children[first[saddles]], forest.children[first[saddles] + 1]
            p, q = above[row_of[a1 - begin]], above[row_of[a2 - begin]]
            np.minimum(p + forest.rest[a1, None], q + forest.rest[a2, None], out=rows[binary:wide])
            _pair_binary(forest, columns, forest.height[saddles, None], p, q, squared, rows[binary:wide])
        for row, saddle in zip(rows[wide:], begin + nodes[wide:]):
            children = forest.children[first[saddle] : first[saddle + 1]]
            _wide_row(forest, columns, saddle, children, above[row_of[children - begin]], squared, stop, row)
        columns.descend(rows)
        row_of[nodes], above = np.arange(len(nodes)), rows
        if keep_all:
            table[nodes] = rows
    row_tops, column_tops = (
        start[row_begin + 1 : row_end + 1] - 1,
        start[column_begin + skipped + 1 : column_end + 1] - 1,
    )
    tops = above[np.ix_(row_of[row_tops - begin], columns.place[column_tops - columns.begin])]
    totals[:, skipped:] = tops + power(forest.base[row_tops, None] - forest.base[column_tops], squared)
    return table, columns.place


class _Columns:
    """The column nodes, path by path from leaf to foot. A path comes after all that hang off it."""

    def __init__(self, forest: Forest, begin: int, end: int) -> None:
        stage, path = _heavy_paths(tree_parents(forest, begin, end))
        order = np.lexsort((path, stage))
        self.forest, self.begin = forest, begin
        self.node, self.place = begin + order, np.argsort(order)
        self.degree = np.diff(forest.first[begin : end + 1])[order]
        self.leaves = self.place[self.degree[self.place] == 0]
        height = forest.height[self.node]
        self.leaf_height = np.where(self.degree == 0, height, np.inf)
        self.binary_height = np.where(self.degree == 2, height, np.inf)
        self.wide = np.flatnonzero(self.degree > 2)
        self.wide = self.wide[np.argsort(-self.degree[self.wide], kind="stable")]

        saddles = np.flatnonzero(self.degree)
        self.heavy, self.light = np.zeros((2, len(order)), np.int64)
        heavy_rest, self.light_rest = np.full((2, len(order)), np.inf)
        for rank, column, rest in (0, self.heavy, heavy_rest), (1, self.light, self.light_rest):
            child = self.child(saddles, rank)
            column[saddles], rest[saddles] = self.column_of(child), forest.rest[child]

        bounds = np.searchsorted(stage[order], np.arange(1, stage.max() + 2))
        self.stages = [
            (slice(low, high), _jumps(heavy_rest[low:high]), self._wide_arcs(low, high))
            for low, high in zip(bounds, bounds[1:])
        ]

    def child(self, columns: np.ndarray, rank: int) -> np.ndarray:
        return self.forest.children[self.forest.first[self.node[columns]] + rank]

    def column_of(self, nodes: np.ndarray) -> np.ndarray:
        return self.place[nodes - self.begin]

    def _wide_arcs(self, low: int, high: int) -> tuple[np.ndarray, ...]:
        """The wide saddles in a range; their third and later children's columns, `rest`, and groups."""
        wide = self.wide[(low <= self.wide) & (self.wide < high)]
        extra = self.degree[wide] - 2
        children = self.forest.children[runs(self.forest.first[self.node[wide]] + 2, extra)]
        return wide, self.column_of(children), self.forest.rest[children], np.cumsum(extra) - extra

    def descend(self, rows: np.ndarray) -> None:
        """Apply E(n, m) <= E(n, b) + rest(b) for every child b of every m."""
        for span, jumps, (wide, children, rest, groups) in self.stages:
            part = rows[:, span]
            np.minimum(part, rows.take(self.light[span], axis=1) + self.light_rest[span], out=part)
            if len(wide):
                best = np.minimum.reduceat(rows[:, children] + rest, groups, axis=1)
                rows[:, wide] = np.minimum(rows[:, wide], best)
            for length, price in jumps:
                np.minimum(part[:, length:], part[:, :-length] + price, out=part[:, length:])


def _heavy_paths(parent: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each node its path's stage and leaf. A path goes on into the first, largest child."""
    parents = parent.tolist()
    path, stage = [-1] * len(parents), [0] * len(parents)
    for node, below in enumerate(parents):
        if path[node] < 0:
            path[node] = node
        if below < 0:
            continue
        if path[below] < 0:
            path[below] = path[node]
        elif stage[path[below]] <= stage[path[node]]:
            stage[path[below]] = stage[path[node]] + 1
    return np.array(stage)[path], np.array(path)


def _jumps(step: np.ndarray) -> list[tuple[int, np.ndarray]]:
    """The price of reaching each column from 1, 2, 4, ... columns before it; inf across paths."""
    jumps, length, price = [], 1, step[1:]
    while np.isfinite(price).any():
        jumps.append((length, price))
        length, price = 2 * length, price[length:] + price[:-length]
    return jumps


def _two_matched(shape: tuple[int, ...], offers: Iterable[tuple[np.ndarray, ...]]) -> np.ndarray:
    """Match both children of binary saddles with children of wide ones, and delete the others.

    Each offer is a wide saddle's child: E with the first, E with the second, and its deletion. An
    offer may cover only the first columns.
    """
    state = np.full((4, *shape), np.inf)
    state[3] = 0.0
    for with_1, with_2, skip in offers:
        both, only_1, only_2, neither = state[..., : with_1.shape[-1]]
        both[...] = np.minimum(both + skip, np.minimum(only_1 + with_2, only_2 + with_1))
        np.minimum(only_1 + skip, neither + with_1, out=only_1)
        np.minimum(only_2 + skip, neither + with_2, out=only_2)
        neither += skip
    return state[0]


def _pair_binary(
    forest: Forest, columns: _Columns, height: np.ndarray, p: np.ndarray, q: np.ndarray, squared: bool, rows: np.ndarray
) -> None:
    """Lower `rows` by the last line of the recurrence, for binary saddles whose children's rows are p and q."""
    paired = p.take(columns.heavy, axis=1)
    paired += q.take(columns.light, axis=1)
    crossed = p.take(columns.light, axis=1)
    crossed += q.take(columns.heavy, axis=1)
    np.minimum(paired, crossed, out=paired)
    paired += power(height - columns.binary_height, squared)
    np.minimum(rows, paired, out=rows)
    wide = columns.wide
    if len(wide):
        ranks = (columns.child(wide[columns.degree[wide] > k], k) for k in range(columns.degree[wide[0]]))
        offers = ((p[:, columns.column_of(b)], q[:, columns.column_of(b)], forest.gone[b]) for b in ranks)
        saddles = power(height - forest.height[columns.node[wide]], squared)
        rows[:, wide] = np.minimum(rows[:, wide], _two_matched((len(p), len(wide)), offers) + saddles)


def _wide_row(
    forest: Forest,
    columns: _Columns,
    n: int,
    children: np.ndarray,
    above: np.ndarray,
    squared: bool,
    stop: np.ndarray,
    row: np.ndarray,
) -> None:
    """The row of the wide saddle n, before `descend`, from the rows of its children."""
    offers = zip(above[:, columns.heavy], above[:, columns.light], forest.gone[children])
    paired = _two_matched(row.shape, offers) + power(forest.height[n] - columns.binary_height, squared)
    np.minimum((above + forest.rest[children, None]).min(axis=0), paired, out=row)
    later_trees = forest.start[np.searchsorted(forest.start, n, side="right")]
    for column in columns.wide:
        m = columns.node[column]
        if m >= later_trees and not stop[0]:
            block = above[:, columns.column_of(forest.children[forest.first[m] : forest.first[m + 1]])]
            row[column] = min(row[column], many_matched(forest, n, m, squared, block))
