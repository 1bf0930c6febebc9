"""The quadratic recurrence E(n, m) for costs that are a sum, in vector code for Numba.

Each row is a node of an overlay of trees, one per lane. The columns are the nodes of one other tree,
or of a few small ones: first the leaves, then the saddles in post-order.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ....runtime.engines import kernel
from ...costs import power
from ..forest import Forest
from ..lanes import aligned_empty, from_on, least, load, spread, store
from .overlay import Overlay, overlay
from .wide_saddles import many_matched

_CHUNK_NODES = 128  # three rows of this many vectors fit the first-level cache


class Columns(NamedTuple):
    """A saddle's child is mostly the column just before it, whose value is still in a register.

    Reading that back from memory would stall, so `chained` gives the price of going on through the
    previous column, and `reread` replaces `near` by a column that was written long ago.
    """

    place: np.ndarray  #: the column of each node, counted from the chunk's first
    node: np.ndarray
    height: np.ndarray
    near: np.ndarray
    far: np.ndarray
    reread: np.ndarray
    far_rest: np.ndarray
    reread_rest: np.ndarray
    chained: np.ndarray
    breaks: np.ndarray  #: the last leaf, each saddle of more than two children, and the end


def sweep(
    forest: Forest,
    tile: tuple[int, int, int, int],
    width: tuple[int, ...],
    squared: bool,
    keep_all: bool,
    leaf_cost: np.ndarray,
    stop: np.ndarray,
    totals: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Fill `totals` for the tile's pairs i < j. Returns the last table, flat, and its columns' places.

    `keep_all` and `leaf_cost` are for one lane.
    """
    row_begin, row_end, column_begin, column_end = tile
    start, base, lanes = forest.start, forest.base, len(width)
    groups = [overlay(forest, i, min(i + lanes, row_end), lanes) for i in range(row_begin, row_end, lanes)]
    row_count = 0
    for rows in groups:
        row_count = max(row_count, len(rows.degree) if keep_all else rows.waiting + 1)
    end = max(column_begin, row_begin + 1)
    while True:
        begin, end = end, end + 1
        while end < column_end and start[end + 1] - start[begin] <= _CHUNK_NODES:
            end += 1
        columns = _lay_out(forest, start[begin], start[end])
        table = aligned_empty(row_count * len(columns.node), lanes)
        for group in range(row_begin, min(row_end, end - 1), lanes):
            rows = groups[(group - row_begin) // lanes]
            top = _fill(forest, rows, columns, start[begin], width, squared, keep_all, leaf_cost, stop, table)
            for j in range(begin, end):
                cell = (top + columns.place[start[j + 1] - 1 - start[begin]]) * lanes
                for i in range(group, min(group + lanes, row_end, j)):
                    roots = power(base[start[i + 1] - 1] - base[start[j + 1] - 1], squared)
                    totals[i - row_begin, j - column_begin] = table[cell + i - group] + roots
        if end >= column_end:
            return table, columns.place


@kernel
def _lay_out(forest: Forest, begin: int, end: int) -> Columns:
    count, leaves = end - begin, 0
    first, children, rest = forest.first, forest.children, forest.rest
    for m in range(begin, end):
        leaves += first[m + 1] == first[m]
    place, node, height = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count)
    near, far, reread = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.int64)
    far_rest, reread_rest, chained = np.empty(count), np.empty(count), np.empty(count)
    breaks, found = np.empty(count + 2, np.int64), 1
    breaks[0] = leaves - 1
    next_leaf, next_saddle = 0, leaves
    for m in range(begin, end):
        degree = first[m + 1] - first[m]
        c = next_saddle if degree else next_leaf
        place[m - begin], node[c], height[c] = c, m, forest.height[m]
        if degree == 0:
            next_leaf += 1
            continue
        next_saddle += 1
        b1, b2 = children[first[m]], children[first[m] + 1]
        if place[b2 - begin] == c - 1:
            b1, b2 = b2, b1
        near[c], far[c], far_rest[c] = place[b1 - begin], place[b2 - begin], rest[b2]
        if near[c] == c - 1:
            reread[c], reread_rest[c], chained[c] = far[c], rest[b2], rest[b1]
        else:
            reread[c], reread_rest[c], chained[c] = near[c], rest[b1], np.inf
        if degree > 2:
            breaks[found] = c
            found += 1
    breaks[found] = count
    return Columns(place, node, height, near, far, reread, far_rest, reread_rest, chained, breaks[: found + 1])


@kernel
def _offer(state: tuple[Any, Any, Any, Any], with_1: Any, with_2: Any, skip: Any) -> tuple[Any, Any, Any, Any]:
    """Offer one more child of a wide saddle to the two children of a binary one.

    `state` holds the least totals with both, only the first, only the second and neither matched.
    """
    both, only_1, only_2, neither = state
    return (
        least(both + skip, least(only_1 + with_2, only_2 + with_1)),
        least(only_1 + skip, neither + with_1),
        least(only_2 + skip, neither + with_2),
        neither + skip,
    )


@kernel
def _fill(
    forest: Forest,
    rows: Overlay,
    columns: Columns,
    column_offset: int,
    width: tuple[int, ...],
    squared: bool,
    keep_all: bool,
    leaf_cost: np.ndarray,
    stop: np.ndarray,
    table: np.ndarray,
) -> int:
    """Compute all rows. Returns where the top's row begins in `table`."""
    first, children, gone, rest = forest.first, forest.children, forest.gone, forest.rest
    place, node, height, near, far, reread, far_rest, reread_rest, chained, breaks = columns
    degrees, row_node, row_height, row_gone, row_rest, waiting = rows
    leaves, count, lanes = breaks[0] + 1, len(node), len(width)
    never, zero = spread(width, np.inf), spread(width, 0.0)
    # A stack of the finished nodes and where their rows begin. Above it lie the free rows.
    finished, begins = np.empty(waiting + 1, np.int64), np.empty(waiting + 1, np.int64)
    for index in range(waiting + 1):
        begins[index] = index * count
    depth = leaf_rank = 0
    for n in range(len(degrees)):
        if stop[0]:
            break
        degree, own = degrees[n], load(width, row_height, n)
        begin, bottom = n * count if keep_all else begins[depth], depth - degree
        p = q = r = from_on(width, table, begin)
        p_rest = q_rest = others_gone = zero
        if degree == 0:
            for c in range(leaves):
                store(r, c, power(own - height[c], squared))
            for c in range(leaf_cost.shape[1]):
                table[begin + c] += leaf_cost[leaf_rank, c]
            leaf_rank += 1
        else:
            p, p_rest = from_on(width, table, begins[bottom]), load(width, row_rest, finished[bottom])
            q, q_rest = from_on(width, table, begins[bottom + 1]), load(width, row_rest, finished[bottom + 1])
            for c in range(leaves if degree == 2 else count):
                store(r, c, least(load(width, p, c) + p_rest, load(width, q, c) + q_rest))
            for index in range(bottom + 2, depth):
                other, other_rest = from_on(width, table, begins[index]), load(width, row_rest, finished[index])
                others_gone = others_gone + load(width, row_gone, finished[index])
                for c in range(count):
                    store(r, c, least(load(width, r, c), load(width, other, c) + other_rest))

        for run in range(len(breaks) - 1):
            last = load(width, r, breaks[run])
            binary = range(np.uint64(breaks[run] + 1), np.uint64(breaks[run + 1]))
            if degree == 0:
                for c in binary:
                    best = least(load(width, r, far[c]) + far_rest[c], load(width, r, reread[c]) + reread_rest[c])
                    last = least(best, last + chained[c])
                    store(r, c, last)
            elif degree == 2:
                for c in binary:
                    b1, b2 = near[c], far[c]
                    paired = least(load(width, p, b1) + load(width, q, b2), load(width, p, b2) + load(width, q, b1))
                    best = least(load(width, p, c) + p_rest, load(width, q, c) + q_rest)
                    best = least(best, paired + power(own - height[c], squared))
                    best = least(best, load(width, r, b2) + far_rest[c])
                    last = least(least(best, load(width, r, reread[c]) + reread_rest[c]), last + chained[c])
                    store(r, c, last)
            else:
                for c in binary:
                    state = (never, never, never, zero)
                    for index in range(bottom, depth):
                        other, skip = from_on(width, table, begins[index]), load(width, row_gone, finished[index])
                        state = _offer(state, load(width, other, near[c]), load(width, other, far[c]), skip)
                    best = least(load(width, r, c), state[0] + power(own - height[c], squared))
                    best = least(best, load(width, r, far[c]) + far_rest[c])
                    last = least(least(best, load(width, r, reread[c]) + reread_rest[c]), last + chained[c])
                    store(r, c, last)

            wide = breaks[run + 1]
            if wide == count:
                break
            m, best, state = node[wide], never, (never, never, never, others_gone)
            for index in range(first[m], first[m + 1]):
                b = children[index]
                column = place[b - column_offset]
                best = least(best, load(width, r, column) + rest[b])
                if degree:
                    state = _offer(state, load(width, p, column), load(width, q, column), spread(width, gone[b]))
            if degree:
                best = least(best, state[0] + power(own - height[wide], squared))
                best = least(best, least(load(width, p, wide) + p_rest, load(width, q, wide) + q_rest))
            store(r, wide, least(best, load(width, r, wide)) if degree > 2 else best)
            for lane in range(lanes if degree > 2 else 0):
                real = row_node[n, lane]
                if real >= 0 and first[real + 1] - first[real] > 2:
                    block = np.empty((first[real + 1] - first[real], first[m + 1] - first[m]))
                    for j in range(block.shape[1]):
                        column = place[children[first[m] + j] - column_offset]
                        for i in range(block.shape[0]):
                            block[i, j] = table[(begins[bottom + i] + column) * lanes + lane]
                    cell = (begin + wide) * lanes + lane
                    table[cell] = min(table[cell], many_matched(forest, real, m, squared, block))

        begins[depth] = begins[bottom]
        finished[bottom], begins[bottom] = n, begin
        depth = bottom + 1
    return begins[0]
