"""The quadratic recurrence E(n, m) for costs that are a sum, in NumPy alone.

The rows of many nodes of one level are computed at once, against all columns (columns.py). The functions
are those of compiled_form.py, which sets them beside the formulas.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ...costs import power
from ..doubling import Jumps, jumps_along, lower_along
from ..forest import Forest
from .columns import Columns
from .wide_saddles import NONE_OF_THREE, best_of_three, many_matched, offer_to_three

_BATCH_CELLS = 30_000  # rows that are computed at once stay in the second-level cache
_OFFERS_PER_ASSIGNMENT = 4  # take about the same time
_BOTH = np.array([[0], [1]])


class Stage(NamedTuple):
    light: slice
    path: slice
    light_rest: np.ndarray
    jumps: Jumps
    foot: np.ndarray
    hung_at: np.ndarray


class Filler:
    """Computes rows for one set of columns."""

    def __init__(self, forest: Forest, columns: Columns, squared: bool) -> None:
        self.forest, self.columns, self.squared = forest, columns, squared
        self.steps = steps = len(columns.heavy_rest)
        self.light, self.heavy, self.path = slice(steps), slice(steps - 1, -1), slice(steps, None)
        self.stages = [_stage(columns, stage) for stage in range(len(columns.stage_steps) - 1)]
        self.leaves = columns.place[forest.level[columns.begin : columns.begin + len(columns.place)] == 0]
        degree = forest.first[columns.wide + 1] - forest.first[columns.wide]
        self.wide = columns.wide[np.argsort(-degree, kind="stable")]
        #: For each rank, the columns and deletions of the wide saddles' children of that rank.
        self.wide_children = []
        for rank in range(degree.max(initial=0)):
            b = forest.children[forest.first[self.wide[: np.count_nonzero(degree > rank)]] + rank]
            self.wide_children.append((columns.place[b - columns.begin], forest.gone[b]))
        self.wide_by_degree = [columns.wide[degree == own] for own in np.unique(degree)]

    def fill(
        self, begin: int, end: int, leaf_cost: np.ndarray, stop: np.ndarray, line: np.ndarray, cells: np.ndarray
    ) -> None:
        """Compute the rows `cells[line[n]]` for the nodes `begin` to `end` - 1, as `compiled_form.fill` does."""
        first, children = self.forest.first, self.forest.children
        leaves_done = 0
        for nodes in _batches(self.forest, begin, end, max(_BATCH_CELLS // cells.shape[1], 1)):
            if stop[0]:
                return
            n = nodes[0]
            if first[n + 1] == first[n]:
                rows = self._leaf_row(nodes, leaf_cost[leaves_done : leaves_done + len(nodes)])
                leaves_done += len(nodes)
            elif first[n + 1] - first[n] == 2:
                a = children[first[nodes] + _BOTH]
                rows = self._binary_row(nodes, a, cells.take(line[a], axis=0))
            else:
                a = children[first[n] : first[n + 1]]
                rows = self._wide_row(n, a, cells.take(line[a], axis=0), stop)[None]
            cells[line[nodes]] = self._descend(rows)

    def _leaf_row(self, nodes: np.ndarray, leaf_cost: np.ndarray) -> np.ndarray:
        rows = power(self.forest.height[nodes, None] - self.columns.leaf_height, self.squared)
        if leaf_cost.size:
            rows[:, self.leaves] += leaf_cost
        return rows

    def _binary_row(self, nodes: np.ndarray, a: np.ndarray, above: np.ndarray) -> np.ndarray:
        """`a` has a row for the first children and one for the second; `above` has their rows, p and q."""
        (p, q), rows = above, np.minimum(*(above + self.forest.rest[a, None]))
        height, path = self.forest.height[nodes, None], rows[:, self.path]
        paired = p[:, self.heavy] + q[:, self.light]
        np.minimum(paired, p[:, self.light] + q[:, self.heavy], out=paired)
        paired += power(height - self.columns.binary_height, self.squared)
        np.minimum(path, paired, out=path)
        if len(self.wide):
            offers = ((p[:, column], q[:, column], gone) for column, gone in self.wide_children)
            paired = _two_matched((len(p), len(self.wide)), offers)
            paired += power(height - self.forest.height[self.wide], self.squared)
            column = self.columns.place[self.wide - self.columns.begin]
            rows[:, column] = np.minimum(rows[:, column], paired)
        return rows

    def _wide_row(self, n: int, a: np.ndarray, above: np.ndarray, stop: np.ndarray) -> np.ndarray:
        forest, columns = self.forest, self.columns
        row = (above + forest.rest[a, None]).min(axis=0)
        path = row[self.path]
        paired = _two_matched(path.shape, zip(above[:, self.heavy], above[:, self.light], forest.gone[a]))
        np.minimum(path, paired + power(forest.height[n] - columns.binary_height, self.squared), out=path)
        later_trees = forest.start[np.searchsorted(forest.start, n, side="right")]
        for group in self.wide_by_degree:
            m = group[group >= later_trees]
            if len(m):
                column = columns.place[m - columns.begin]
                row[column] = np.minimum(row[column], self._wide_pairs(n, a, above, m, stop))
        return row

    def _wide_pairs(self, n: int, a: np.ndarray, above: np.ndarray, m: np.ndarray, stop: np.ndarray) -> np.ndarray:
        """E(n, m) if children are matched in pairs, for wide saddles m of one degree."""
        forest = self.forest
        b = forest.children[forest.first[m] + np.arange(forest.first[m[0] + 1] - forest.first[m[0]])[:, None]]
        blocks = above[:, self.columns.place[b - self.columns.begin]]
        if min(len(a), len(b)) > 3 or max(len(a), len(b)) > _OFFERS_PER_ASSIGNMENT * len(m):
            own = (
                np.inf if stop[0] else many_matched(forest, n, m[k], self.squared, blocks[..., k])
                for k in range(len(m))
            )
            return np.fromiter(own, float)
        three, others, offers = (a, b, blocks.transpose(1, 0, 2)) if len(a) == 3 else (b, a, blocks)
        matched: tuple[Any, ...] = NONE_OF_THREE
        for (with_1, with_2, with_3), skip in zip(offers, forest.gone[others]):
            matched = offer_to_three(matched, with_1, with_2, with_3, skip)
        gone_1, gone_2, gone_3 = forest.gone[three]
        return best_of_three(matched, gone_1, gone_2, gone_3, power(forest.height[n] - forest.height[m], self.squared))

    def _descend(self, rows: np.ndarray) -> np.ndarray:
        """Apply E(n, m) <= E(n, b) + rest(b) for every child b of every m: along the paths, by doubling."""
        # With the steps as the first axis, each call runs over one stretch of memory.
        by_column = np.ascontiguousarray(rows.T)
        for stage in self.stages:
            path = by_column[stage.path]
            np.minimum(path, by_column[stage.light] + stage.light_rest, out=path)
            lower_along(path, stage.jumps)
            by_column[stage.hung_at] = by_column[stage.foot]
        return by_column.T


def _batches(forest: Forest, begin: int, end: int, most: int) -> Iterator[np.ndarray]:
    """Level by level: up to `most` leaves, or as many saddles of two children, or one wide saddle."""
    degree = np.diff(forest.first[begin : end + 1])
    key = 2 * forest.level[begin:end] + (degree > 2)
    order = np.argsort(key, kind="stable")
    bounds = [0, *(np.flatnonzero(np.diff(key[order])) + 1).tolist(), end - begin]
    nodes = begin + order
    for low, high in zip(bounds, bounds[1:]):
        size = 1 if degree[order[low]] > 2 else most
        for at in range(low, high, size):
            yield nodes[at : min(at + size, high)]


def _stage(columns: Columns, stage: int) -> Stage:
    low, high = columns.stage_steps[stage : stage + 2].tolist()
    steps, feet = len(columns.heavy_rest), slice(*columns.stage_feet[stage : stage + 2])
    jumps = jumps_along(columns.heavy_rest[low + 1 : high])
    light, path = slice(low, high), slice(steps + low, steps + high)
    return Stage(light, path, columns.light_rest[light, None], jumps, columns.foot[feet], columns.hung_at[feet])


def _two_matched(shape: tuple[int, ...], offers: Iterable[tuple[np.ndarray, ...]]) -> np.ndarray:
    """Match both children of binary saddles with children of wide ones, and delete the others.

    Each offer is a wide saddle's child: E with the first, E with the second, and its deletion. An
    offer may cover only the first columns.
    """
    matched = np.full((4, *shape), np.inf)
    matched[3] = 0.0
    for with_1, with_2, skip in offers:
        both, only_1, only_2, neither = matched[..., : with_1.shape[-1]]
        both[...] = np.minimum(both + skip, np.minimum(only_1 + with_2, only_2 + with_1))
        np.minimum(only_1 + skip, neither + with_1, out=only_1)
        np.minimum(only_2 + skip, neither + with_2, out=only_2)
        neither += skip
    return matched[0]
