"""Algorithm 1 in vector code for Numba. On shallow trees it beats the bookkeeping of candidate lists.

A vector holds D(n, p, m, q) for a *chunk* of eight ancestors p. Ancestors are counted from the root, so a
child's entries for its parent's ancestors have the same numbers. A chunk needs of the deeper ones only
`side`, so each is a pass of its own, from the deepest on. The lines of docs/method.md are:

    _leaf_row     the cost of matching two leaves' branches, and D(n, p, b, q) + del(b')
    _binary_row   all three lines, for saddles of two children
    _any_cell     the same for any degree, from the sources that cell_sources.py lists
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ....runtime.engines import inlined, kernel
from ...assignment.dense import totals_without_each_pair
from ...costs import formula_value
from ..forest import Forest, aligned_empty, tile_slots
from ..free_solver import LANES
from ..lanes import WIDTH, borrowed, from_on, least, load, spread, store
from .cell_sources import Sources, add_wide_pairs, children_block, one_sided, room_for_sources
from .terms import Terms


class Columns(NamedTuple):
    """The second tree, by column. A column has a vector for each ancestor q."""

    begin: int  #: the forest's node of the first column
    line: np.ndarray  #: its first vector in a row; and then the row's length
    ancestor_height: np.ndarray  #: by vector
    degree: np.ndarray
    child: np.ndarray  #: the columns of the first two children
    child_rest: np.ndarray


class Table(NamedTuple):
    begin: int  #: the first tree's first node, from which `slot` and `side` count
    slot: np.ndarray  #: each node's row in `cells`
    cells: np.ndarray
    side: np.ndarray  #: by node and column: D with both branches starting at their own parents
    own_row: np.ndarray  #: each node's row in `side`: 0, 1, 2, ...


def sweep(
    forest: Forest,
    depth: np.ndarray,
    tile: tuple[int, int, int, int],
    terms: Terms,
    stop: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Fill `totals` for the tile's pairs i < j. `depth` counts each node's ancestors, the root included."""
    row_begin, row_end, column_begin, column_end = tile
    start = forest.start
    slots, rows = tile_slots(forest, row_begin, row_end, False)
    own_row = tile_slots(forest, row_begin, row_end, True)[0]
    line, ancestor_height = _ancestors(forest, depth, start[row_begin], start[row_end])
    for j in range(max(column_begin, row_begin + 1), column_end):
        columns = _lay_out(forest, depth, start[j], start[j + 1])
        cells = aligned_empty(rows * columns.line[-1], LANES)
        for i in range(row_begin, min(row_end, j)):
            own = slice(start[i] - start[row_begin], start[i + 1] - start[row_begin])
            side = np.empty((start[i + 1] - start[i], len(columns.degree)))
            table = Table(start[i], slots[own], cells, side, own_row[own])
            _fill(
                forest, depth, line[own], ancestor_height, columns, terms, stop, room_for_sources(forest, i, j), table
            )
            totals[i - row_begin, j - column_begin] = side[-1, -1]


@kernel
def _ancestors(forest: Forest, depth: np.ndarray, begin: int, end: int) -> tuple[np.ndarray, np.ndarray]:
    """The heights of each node's ancestors from the root up, and where each node's begin."""
    line = np.zeros(end - begin + 1, np.int64)
    for node in range(begin, end):
        line[node - begin + 1] = line[node - begin] + depth[node]
    heights, way = np.zeros(line[-1] + LANES), np.empty(end - begin)
    for node in range(end - 1, begin - 1, -1):
        way[depth[node] - 1] = forest.base[node]
        for ancestor in range(depth[node]):
            heights[line[node - begin] + ancestor] = way[ancestor]
    return line, heights


@kernel
def _lay_out(forest: Forest, depth: np.ndarray, begin: int, end: int) -> Columns:
    line, ancestor_height = _ancestors(forest, depth, begin, end)
    degree, child, rest = (
        np.empty(end - begin, np.int64),
        np.empty((end - begin, 2), np.int64),
        np.empty((end - begin, 2)),
    )
    for m in range(begin, end):
        degree[m - begin] = forest.first[m + 1] - forest.first[m]
        for rank in range(min(degree[m - begin], 2)):
            b = forest.children[forest.first[m] + rank]
            child[m - begin, rank], rest[m - begin, rank] = b - begin, forest.rest[b]
    return Columns(begin, line, ancestor_height, degree, child, rest)


@kernel
def _fill(
    forest: Forest,
    depth: np.ndarray,
    line: np.ndarray,
    ancestor_height: np.ndarray,
    columns: Columns,
    terms: Terms,
    stop: np.ndarray,
    sources: Sources,
    table: Table,
) -> None:
    forest, columns, terms, sources, table = borrowed((forest, columns, terms, sources, table))
    end = table.begin + len(table.slot)
    for chunk in range(forest.level[end - 1] // LANES, -1, -1):
        for n in range(table.begin, end):
            own_lane, degree = depth[n] - 1 - chunk * LANES, forest.first[n + 1] - forest.first[n]
            if own_lane < 0 or stop[0]:
                continue
            saddles = load(WIDTH, from_on((0,), ancestor_height, line[n - table.begin]), chunk)
            row = _row(columns, table, n)
            column: Any = np.int64(0)  # for a plain 0, Numba would compile each step twice
            while column < len(columns.degree):
                if degree == 0:
                    column = _leaf_row(forest, columns, terms, forest.height[n], saddles, column, row)
                elif degree == 2:
                    column = _binary_row(forest, columns, n, column, table)
                if column == len(columns.degree):
                    break
                m = columns.begin + column
                count = one_sided(forest, n, m, (table.begin, columns.begin), table.own_row, sources)
                if 0 < degree < count:
                    match, gone_n, gone_m = children_block(forest, n, m, table.side, sources)
                    count = add_wide_pairs(totals_without_each_pair(match, gone_n, gone_m), sources)
                _any_cell(columns, n, column, sources, count, table)
                column += 1
            if own_lane < LANES:
                _keep_side(columns, n, own_lane, table)


@inlined
def _keep_side(columns: Columns, n: int, own_lane: int, table: Table) -> None:
    row, side = _row(columns, table, n), table.side[n - table.begin]
    for column in range(np.uint64(len(side))):
        side[column] = row[(columns.line[column + np.uint64(1)] - 1) * LANES + own_lane]


@inlined
def _row(columns: Columns, table: Table, n: int) -> Any:
    return from_on(WIDTH, table.cells, table.slot[np.uint64(n - table.begin)] * columns.line[len(columns.degree)])


@inlined
def _children(columns: Columns, column: int) -> tuple[Any, Any, float, float]:
    """The columns of a binary saddle's children, and the price of going on into each."""
    return (
        np.uint64(columns.child[column, 0]),
        np.uint64(columns.child[column, 1]),
        columns.child_rest[column, 0],
        columns.child_rest[column, 1],
    )


@inlined
def _leaf_row(forest: Forest, columns: Columns, terms: Terms, height: float, saddles: Any, begin: int, row: Any) -> int:
    """Compute a leaf's cells from the column `begin` up to the next wide saddle, whose column is returned."""
    line = columns.line
    for column in range(np.uint64(begin), np.uint64(len(columns.degree))):
        own, end = line[column], line[column + np.uint64(1)]
        if columns.degree[column] > 2:
            return np.int64(column)  # type: ignore[return-value]
        if columns.degree[column] == 2:
            b1, b2, rest_1, rest_2 = _children(columns, column)
            to_1, to_2 = line[b1] - own, line[b2] - own
            for k in range(own, end):
                store(row, k, least(load(WIDTH, row, k + to_1) + rest_1, load(WIDTH, row, k + to_2) + rest_2))
            continue
        for term in range(np.uint64(len(terms.formula))):
            formula, weight_a, weight_b = terms.formula[term], terms.weight_a[term], terms.weight_b[term]
            x = spread(WIDTH, weight_a * height - weight_b * forest.height[np.uint64(columns.begin) + column])
            for k in range(own, end):
                d = saddles * weight_a - weight_b * columns.ancestor_height[np.uint64(k)]
                value = formula_value(formula, terms.squared, x, d)
                store(row, k, least(value, load(WIDTH, row, k)) if term else value)
    return len(columns.degree)


@inlined
def _binary_row(forest: Forest, columns: Columns, n: int, begin: int, table: Table) -> int:
    """The same for a saddle of two children, whose rows are p and q."""
    a1, a2 = forest.children[forest.first[n]], forest.children[forest.first[n] + 1]
    row, p, q, line = _row(columns, table, n), _row(columns, table, a1), _row(columns, table, a2), columns.line
    p_rest, q_rest, p_side, q_side = (
        forest.rest[a1],
        forest.rest[a2],
        table.side[a1 - table.begin],
        table.side[a2 - table.begin],
    )
    for column in range(np.uint64(begin), np.uint64(len(columns.degree))):
        own, end = line[column], line[column + np.uint64(1)]
        if columns.degree[column] > 2:
            return np.int64(column)  # type: ignore[return-value]
        if columns.degree[column] == 0:
            for k in range(own, end):
                store(row, k, least(load(WIDTH, p, k) + p_rest, load(WIDTH, q, k) + q_rest))
            continue
        b1, b2, rest_1, rest_2 = _children(columns, column)
        to_1, to_2, p_1, p_2, q_1, q_2 = line[b1] - own, line[b2] - own, p_side[b1], p_side[b2], q_side[b1], q_side[b2]
        for k in range(own, end):
            into_a = least(load(WIDTH, p, k) + p_rest, load(WIDTH, q, k) + q_rest)
            into_b = least(load(WIDTH, row, k + to_1) + rest_1, load(WIDTH, row, k + to_2) + rest_2)
            into_p = least(load(WIDTH, p, k + to_1) + q_2, load(WIDTH, p, k + to_2) + q_1)
            into_q = least(load(WIDTH, q, k + to_1) + p_2, load(WIDTH, q, k + to_2) + p_1)
            store(row, k, least(least(least(into_p, into_q), into_a), into_b))
    return len(columns.degree)


@inlined
def _any_cell(columns: Columns, n: int, column: int, sources: Sources, count: int, table: Table) -> None:
    row, line = _row(columns, table, n), columns.line
    for source in range(count):
        p, to = _row(columns, table, table.begin + sources.row[source]), line[sources.column[source]] - line[column]
        for k in range(line[column], line[column + 1]):
            value = load(WIDTH, p, k + to) + sources.add[source]
            store(row, k, least(value, load(WIDTH, row, k)) if source else value)
