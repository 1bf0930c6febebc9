"""The quadratic recurrence E(n, m) for costs that are a sum, in vector code for Numba.

It goes row by row and stage by stage, and a vector holds eight steps of a row (columns.py). With a, a' the
children of n and b, b' those of m, the lines of docs/method.md are, as in numpy_form.py:

    _leaf_row                g(f(n) - f(m)), for two leaves
    _binary_row, _wide_row   E(a, m) + del(a'), and E(a, b) + E(a', b') + h(f(n) - f(m))
    _descend                 E(n, b) + del(b')

What does not come in vectors is computed apart, and waits in the spare row `apart` to enter the minimum.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ....runtime.engines import inlined, kernel
from ...costs import power
from ..forest import Forest, aligned_empty, tile_slots
from ..free_solver import LANES
from ..lanes import WIDTH, borrowed, least, load, rotated, spread, store
from .columns import Columns, lay_out
from .vector_table import Table, row_of, stage_vectors, table_for
from .wide_cells import children_block, offer_to_two, three_matched, two_matched
from .wide_saddles import many_matched

_CHUNK_NODES = 400  # so that a few rows and the columns' prices fit the first-level cache


def sweep(forest: Forest, tile: tuple[int, int, int, int], squared: bool, stop: np.ndarray, totals: np.ndarray) -> None:
    """Fill `totals` for the tile's pairs i < j, for a few column trees at a time."""
    row_begin, row_end, column_begin, column_end = tile
    start, base = forest.start, forest.base
    line, lines = tile_slots(forest, row_begin, row_end, False)
    no_leaf_cost = np.empty((0, 0))
    end = max(column_begin, row_begin + 1)
    while end < column_end:
        begin, end = end, _chunk_end(start, row_begin, end, column_end)
        columns = lay_out(forest, start[begin], start[end], LANES)
        cells = aligned_empty(lines * len(columns.leaf_height) // LANES, LANES)
        table = table_for(columns, cells, line, start[row_begin])
        for i in range(row_begin, min(row_end, end - 1)):
            _fill(forest, columns, start[i], start[i + 1], squared, no_leaf_cost, stop, table)
            n = start[i + 1] - 1
            for j in range(max(begin, i + 1), end):
                m = start[j + 1] - 1
                top = cells[line[n - start[row_begin]] * len(columns.leaf_height) + columns.place[m - start[begin]]]
                totals[i - row_begin, j - column_begin] = top + power(base[n] - base[m], squared)


@inlined
def _chunk_end(start: np.ndarray, row_begin: int, begin: int, column_end: int) -> int:
    """All trees of a chunk meet the rows that its last one needs, so few are taken while the rows are few."""
    end = begin + 1
    while end < column_end and start[end + 1] - start[begin] <= _CHUNK_NODES:
        if end - begin > 1 + (end - row_begin) // 4:
            break
        end += 1
    return end


def fill(
    forest: Forest,
    columns: Columns,
    squared: bool,
    begin: int,
    end: int,
    leaf_cost: np.ndarray,
    stop: np.ndarray,
    line: np.ndarray,
    cells: np.ndarray,
) -> None:
    """Compute the rows `cells[line[n]]` for the nodes `begin` to `end` - 1. Those of earlier children are there.

    `leaf_cost` is empty, or has a row for each leaf among them and a column for each leaf of the columns.
    """
    table = table_for(columns, cells.reshape(cells.size), line, np.int64(0))  # type: ignore[arg-type]
    _fill(forest, columns, begin, end, squared, leaf_cost, stop, table)


@kernel
def _fill(
    forest: Forest,
    columns: Columns,
    begin: int,
    end: int,
    squared: bool,
    leaf_cost: np.ndarray,
    stop: np.ndarray,
    table: Table,
) -> None:
    forest, columns, table = borrowed((forest, columns, table))
    leaf = 0
    for n in range(begin, end):
        if stop[0]:
            return
        degree = forest.first[n + 1] - forest.first[n]
        if degree == 0 and leaf_cost.size:
            _spread_leaf_cost(forest, columns, leaf_cost, leaf, table)
            leaf += 1
        for m in columns.wide[: len(columns.wide) if degree else 0]:
            paired = np.inf
            if degree == 2:
                paired = two_matched(forest, columns, n, m, squared, table)
            elif degree == 3 or forest.first[m + 1] - forest.first[m] == 3:
                paired = three_matched(forest, columns, n, m, squared, table)
            elif m > n:  # otherwise m is of no later tree, and nobody reads this cell
                paired = many_matched(forest, n, m, squared, children_block(forest, columns, n, m, table))
            table.apart[columns.place[m - columns.begin]] = paired
        for stage in range(len(columns.stage_steps) - 1):
            if degree == 0:
                ends = _leaf_row(forest, columns, n, stage, squared, leaf_cost.size > 0, table)
            elif degree == 2:
                ends = _binary_row(forest, columns, n, stage, squared, table)
            else:
                ends = _wide_row(forest, columns, n, stage, squared, table)
            _descend_across_lanes(columns, n, stage, ends, table)


@inlined
def _leaf_row(
    forest: Forest, columns: Columns, n: int, stage: int, squared: bool, has_extra: bool, table: Table
) -> Any:
    height, path = forest.height[n], spread(WIDTH, np.inf)
    row, half = row_of(table, n), table.half
    for k in stage_vectors(columns, stage):
        light = power(load(WIDTH, columns.leaf_height, k) - height, squared)
        own = power(load(WIDTH, columns.leaf_height, half + k) - height, squared)
        if has_extra:
            light, own = light + load(WIDTH, table.leaf_cost, k), own + load(WIDTH, table.leaf_cost, half + k)
        path = _descend(columns, table, row, k, light, own, path)
    return path


@inlined
def _binary_row(forest: Forest, columns: Columns, n: int, stage: int, squared: bool, table: Table) -> Any:
    """p and q are the rows of the two children."""
    a, other = forest.children[forest.first[n]], forest.children[forest.first[n] + 1]
    p, q, p_rest, q_rest = row_of(table, a), row_of(table, other), forest.rest[a], forest.rest[other]
    row, vectors, height = row_of(table, n), stage_vectors(columns, stage), forest.height[n]
    p_heavy = rotated(load(WIDTH, p, table.half + vectors.stop - 1), 1)
    q_heavy = rotated(load(WIDTH, q, table.half + vectors.stop - 1), 1)
    path = spread(WIDTH, np.inf)
    for k in vectors:
        p_light, p_own = load(WIDTH, p, k), load(WIDTH, p, table.half + k)
        q_light, q_own = load(WIDTH, q, k), load(WIDTH, q, table.half + k)
        saddles = power(load(WIDTH, columns.binary_height, k) - height, squared)
        paired = least(p_heavy + q_light, p_light + q_heavy) + saddles
        if len(columns.wide):
            paired = least(paired, load(WIDTH, table.apart, table.half + k))
        own = least(paired, least(p_own + p_rest, q_own + q_rest))
        path = _descend(columns, table, row, k, least(p_light + p_rest, q_light + q_rest), own, path)
        p_heavy, q_heavy = p_own, q_own
    return path


@inlined
def _wide_row(forest: Forest, columns: Columns, n: int, stage: int, squared: bool, table: Table) -> Any:
    row, vectors = row_of(table, n), stage_vectors(columns, stage)
    path = never = spread(WIDTH, np.inf)
    for k in vectors:
        light, own, matched = never, load(WIDTH, table.apart, table.half + k), (never, never, never, spread(WIDTH, 0.0))
        for index in range(forest.first[n], forest.first[n + 1]):
            a = forest.children[index]
            p = row_of(table, a)
            p_light, p_own = load(WIDTH, p, k), load(WIDTH, p, table.half + k)
            p_heavy = load(WIDTH, p, table.half + (k if k > vectors.start else vectors.stop) - 1)
            matched = offer_to_two(
                matched, p_heavy if k > vectors.start else rotated(p_heavy, 1), p_light, forest.gone[a]
            )
            light, own = least(light, p_light + forest.rest[a]), least(own, p_own + forest.rest[a])
        saddles = power(load(WIDTH, columns.binary_height, k) - forest.height[n], squared)
        path = _descend(columns, table, row, k, light, least(own, matched[0] + saddles), path)
    return path


@inlined
def _descend(columns: Columns, table: Table, row: Any, k: int, light: Any, own: Any, heavy: Any) -> Any:
    """Apply E(n, m) <= E(n, b) + rest(b) for the light and the heavy child, and store vector k of both halves."""
    light = least(light, load(WIDTH, table.apart, k))
    own = least(own, light + load(WIDTH, columns.light_rest, k))
    path = least(own, heavy + load(WIDTH, columns.heavy_rest, k))
    store(row, k, light)
    store(row, table.half + k, path)
    return path


@inlined
def _descend_across_lanes(columns: Columns, n: int, stage: int, ends: Any, table: Table) -> None:
    """Join the lanes' stretches by doubling, from their `ends`. Then hand the finished paths to their parents."""
    row, vectors = row_of(table, n), stage_vectors(columns, stage)
    price = load(WIDTH, table.lane_rest, vectors.stop - 1)
    ends, price = least(ends, rotated(ends, 1) + price), price + rotated(price, 1)
    ends, price = least(ends, rotated(ends, 2) + price), price + rotated(price, 2)
    before = rotated(least(ends, rotated(ends, 4) + price), 1)
    for k in range(vectors.start, table.crossed_until[stage]):
        store(row, table.half + k, least(load(WIDTH, row, table.half + k), before + load(WIDTH, table.lane_rest, k)))
    for index in range(np.uint64(columns.stage_feet[stage]), np.uint64(columns.stage_feet[stage + 1])):
        table.apart[np.uint64(columns.hung_at[index])] = row[columns.foot[index]]


@inlined
def _spread_leaf_cost(forest: Forest, columns: Columns, leaf_cost: np.ndarray, leaf: int, table: Table) -> None:
    other = 0
    for m in range(len(columns.place)):
        if forest.level[columns.begin + m] == 0:
            table.leaf_cost[columns.place[m]] = leaf_cost[leaf, other]
            other += 1
