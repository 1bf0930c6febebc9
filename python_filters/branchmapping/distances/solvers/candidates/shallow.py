"""Algorithm 1 in vector code for Numba. On shallow trees it beats the bookkeeping of candidate lists.

A vector holds D(n, p, m, q) for eight ancestors p. Ancestors are counted from the root, so a child's
entries for its parent's ancestors have the same numbers. Only the rows still needed are kept.
"""

from __future__ import annotations

import numpy as np

from ....runtime.engines import inlined, kernel
from ...costs import formula_value
from ..forest import Forest, tile_slots
from ..free_solver import LANES
from ..lanes import aligned_empty, least, load, spread, store
from .cell_sources import Sources, add_binary_pairs, add_wide_pairs, one_sided, room_for_sources

_WIDTH = (0,) * LANES


def sweep(
    forest: Forest,
    depth: np.ndarray,
    tile: tuple[int, int, int, int],
    terms: np.ndarray,
    squared: bool,
    stop: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Fill `totals` for the tile's pairs i < j. `depth` counts each node's ancestors, the root included."""
    row_begin, row_end, column_begin, column_end = tile
    start = forest.start
    slots, rows = tile_slots(forest, row_begin, row_end, False)
    chunks = 0
    for n in range(start[row_begin], start[row_end]):
        chunks = max(chunks, (depth[n] + LANES - 1) // LANES)
    for j in range(max(column_begin, row_begin + 1), column_end):
        count = start[j + 1] - start[j]
        line = np.zeros(count + 1, np.int64)  # where each column's entries begin
        for c in range(count):
            line[c + 1] = line[c] + depth[start[j] + c]
        table, side = aligned_empty(rows * chunks * line[count], LANES), np.empty((rows, count))
        starts_b = _leaf_ancestors(forest, depth, j, 1)
        for i in range(row_begin, min(row_end, j)):
            slot = slots[start[i] - start[row_begin] : start[i + 1] - start[row_begin]]
            starts_a = _leaf_ancestors(forest, depth, i, LANES)
            _fill(forest, depth, i, j, slot, starts_a, starts_b, line, chunks, terms, squared, stop, table, side)
            totals[i - row_begin, j - column_begin] = side[slot[-1], count - 1]


@kernel
def _leaf_ancestors(forest: Forest, depth: np.ndarray, tree: int, multiple: int) -> np.ndarray:
    """The heights of each leaf's ancestors from the root up, each list padded to a multiple."""
    nodes = range(forest.start[tree + 1] - 1, forest.start[tree] - 1, -1)
    end = 0
    for node in nodes:
        end += (forest.level[node] == 0) * -(-depth[node] // multiple) * multiple
    heights, way = np.zeros(end), np.empty(forest.level[forest.start[tree + 1] - 1] + 1)
    for node in nodes:
        way[depth[node] - 1] = forest.base[node]
        if forest.level[node] == 0:
            end -= -(-depth[node] // multiple) * multiple
            for ancestor in range(depth[node]):
                heights[end + ancestor] = way[ancestor]
    return heights


@kernel
def _fill(
    forest: Forest,
    depth: np.ndarray,
    i: int,
    j: int,
    slot: np.ndarray,
    starts_a: np.ndarray,
    starts_b: np.ndarray,
    line: np.ndarray,
    most_chunks: int,
    terms: np.ndarray,
    squared: bool,
    stop: np.ndarray,
    table: np.ndarray,
    side: np.ndarray,
) -> None:
    first, height, offsets = forest.first, forest.height, (forest.start[i], forest.start[j])
    sources = room_for_sources(forest, i, j)
    stride, row_length, at_a = line[-1], most_chunks * line[-1], 0
    for n in range(offsets[0], forest.start[i + 1]):
        if stop[0]:
            return
        r, degree_n, chunks = slot[n - offsets[0]], first[n + 1] - first[n], (depth[n] + LANES - 1) // LANES
        at_b = 0
        for c in range(len(line) - 1):
            m = offsets[1] + c
            degree_m, ancestors, cell = first[m + 1] - first[m], depth[m], r * row_length + line[c]
            count = one_sided(forest, n, m, offsets, slot, sources)
            if degree_n == 2 and degree_m == 2:
                count = add_binary_pairs(side, sources)
            elif degree_n and degree_m:
                count = add_wide_pairs(forest, n, m, side, sources)

            for term in range(0 if count else len(terms)):
                formula, weight_a, weight_b = int(terms[term, 0]), terms[term, 1], terms[term, 2]
                x = spread(_WIDTH, weight_a * height[n] - weight_b * height[m])
                for chunk in range(chunks):
                    saddles, to = load(_WIDTH, starts_a, at_a + chunk) * weight_a, cell + chunk * stride
                    for q in range(ancestors):
                        value = formula_value(formula, squared, x, saddles - weight_b * starts_b[np.uint64(at_b + q)])
                        store(table, to + q, least(value, load(_WIDTH, table, to + q)) if term else value)
            for group in range(0, count, 4):
                # Four sources at a time, the last one repeated if they run out.
                from_0, add_0 = _source(sources, group, count, row_length, line, cell)
                from_1, add_1 = _source(sources, group + 1, count, row_length, line, cell)
                from_2, add_2 = _source(sources, group + 2, count, row_length, line, cell)
                from_3, add_3 = _source(sources, group + 3, count, row_length, line, cell)
                for chunk in range(chunks):
                    for to in range(cell + chunk * stride, cell + chunk * stride + ancestors):
                        value = least(
                            load(_WIDTH, table, to + from_0) + add_0, load(_WIDTH, table, to + from_1) + add_1
                        )
                        if count > group + 2:
                            value = least(value, load(_WIDTH, table, to + from_2) + add_2)
                            value = least(value, load(_WIDTH, table, to + from_3) + add_3)
                        store(table, to, least(value, load(_WIDTH, table, to)) if group else value)
            own = cell + (chunks - 1) * stride + ancestors - 1
            side[r, c] = table[own * LANES + (depth[n] - 1) % LANES]
            at_b += 0 if degree_m else ancestors
        at_a += 0 if degree_n else chunks


@inlined
def _source(
    sources: Sources, index: int, count: int, row_length: int, line: np.ndarray, cell: int
) -> tuple[int, float]:
    """Where a source lies, counted from `cell`, and what it adds."""
    k = np.uint64(min(index, count - 1))
    return sources.row[k] * row_length + line[np.uint64(sources.column[k])] - cell, sources.add[k]
