"""S(n, m) and the candidate lists behind it, in loops for Numba. solver.py has the recurrence.

The lists of a row lie end to end in one pool, as rows (x, added) in order of x. The rows of nodes whose
parent is still to come form a stack, so a node finds its children's on top.
"""

from __future__ import annotations

import numpy as np

from ....runtime.engines import inlined, kernel
from ...costs import power
from ..collapses.compiled_form import Workspace, lower_by_pairings, offers_of, workspace
from ..collapses.listing import Collapses
from ..collapses.small_assignments import least
from ..forest import Forest
from ..solver import Tile
from .numpy_form import crossing, gone_above

#: Where a list begins and ends in the pool, and what each of its candidates costs on top.
Source = tuple[int, int, float]


def sweep(
    forest: Forest,
    collapses: Collapses,
    root: np.ndarray,
    tile: Tile,
    squared: bool,
    leaf_cost: np.ndarray,
    most: int,
    stop: np.ndarray,
    totals: np.ndarray,
    endings: np.ndarray,
) -> tuple[bool, np.ndarray]:
    """Fill `totals` for the tile's pairs i < j, and `endings` with K unless it is empty.

    Returns whether room for `most` candidates was enough, and the last pair's table of S.
    """
    start, work = forest.start, workspace(forest.start, tile, collapses)
    pool = np.empty((min(64 * work.table.shape[1], most), 2))
    for i in range(tile.row_begin, tile.row_end):
        for j in range(max(tile.column_begin, i + 1), tile.column_end):
            while not _fill(forest, collapses, work, root, i, j, squared, leaf_cost, pool, stop, endings):
                if len(pool) >= most:
                    return False, work.table
                pool = np.empty((min(4 * len(pool), most), 2))
            totals[i - tile.row_begin, j - tile.column_begin] = work.table[
                start[i + 1] - 1 - start[i], start[j + 1] - 1 - start[j]
            ]
    return True, work.table


@kernel
def _fill(
    forest: Forest,
    collapses: Collapses,
    work: Workspace,
    root: np.ndarray,
    i: int,
    j: int,
    squared: bool,
    leaf_cost: np.ndarray,
    pool: np.ndarray,
    stop: np.ndarray,
    endings: np.ndarray,
) -> bool:
    """Returns False if the pool is too small."""
    start, first, children, height, base, _, rest = forest[:7]
    table, columns = work.table, start[j + 1] - start[j]
    offers, ending_row = offers_of(collapses, height, start[j], start[j + 1], work), np.empty(columns)
    bounds, depth = np.zeros((_deepest_stack(first, start[i], start[i + 1]) + 1, columns + 1), np.int64), 0
    for n in range(start[i], start[i + 1]):
        if stop[0]:
            break
        bottom, own = depth - (first[n + 1] - first[n]), bounds[depth]
        own[0] = bounds[depth - 1, columns] if depth else 0
        _without_pairs(forest, n, start[j], leaf_cost, ending_row)
        if bottom < depth:
            lower_by_pairings(collapses, offers, work, n, start[i], height[n], 0, ending_row, stop)
        for column in range(columns):
            m, begin, end = start[j] + column, own[column], own[column]
            limits = (root[n] - base[m], base[n] - root[m])
            ending = ending_row[column]
            if endings.size:
                endings[n, column] = ending
            if ending < np.inf:
                if end == len(pool):
                    return False
                pool[end, 0], pool[end, 1], end = height[n] - height[m], ending, end + 1
            for rank in range(depth - bottom + first[m + 1] - first[m]):
                if rank < depth - bottom:
                    line, place, child = bottom + rank, column, children[first[n] + rank]
                else:
                    child = children[first[m] + rank - (depth - bottom)]
                    line, place = depth, child - start[j]
                source = (bounds[line, place], bounds[line, place + 1], rest[child])
                if 2 * (end + source[1] - source[0]) - begin > len(pool):
                    return False
                end = _merge(pool, begin, end, source, limits, squared)
            own[column + 1] = end
            table[n - start[i], column] = _value(pool, begin, end, base[n] - base[m], squared)
        if bottom < depth:
            _move_down(pool, own, bounds[bottom])
        depth = bottom + 1
    return True


@kernel
def _without_pairs(forest: Forest, n: int, offset: int, leaf_cost: np.ndarray, row: np.ndarray) -> None:
    """K(n, m) if nothing above the two nodes is matched."""
    level = forest.level
    for column in range(len(row)):
        if level[n] and level[offset + column]:
            row[column] = gone_above(forest, n) + gone_above(forest, offset + column)
        elif level[n] or level[offset + column]:
            row[column] = np.inf
        else:
            row[column] = leaf_cost[n, column] if leaf_cost.size else 0.0


@kernel
def _deepest_stack(first: np.ndarray, begin: int, end: int) -> int:
    depth = deepest = 0
    for n in range(begin, end):
        depth += 1 - (first[n + 1] - first[n])
        deepest = max(deepest, depth)
    return deepest


@inlined
def _merge(pool: np.ndarray, begin: int, end: int, source: Source, limits: tuple[float, float], squared: bool) -> int:
    """Merge a list into the one being built, which lies last in the pool. Returns the new end."""
    other, other_end, extra = source
    own = end + other_end - other
    own_end = own + end - begin
    for index in range(end - begin):
        pool[np.uint64(own + index), 0] = pool[np.uint64(begin + index), 0]
        pool[np.uint64(own + index), 1] = pool[np.uint64(begin + index), 1]
    end = begin
    while own < own_end or other < other_end:
        takes_own = other == other_end or (own < own_end and pool[np.uint64(own), 0] < pool[np.uint64(other), 0])
        taken, added = np.uint64(own if takes_own else other), 0.0 if takes_own else extra
        own, other = own + takes_own, other + (not takes_own)
        end = _append(pool, begin, end, pool[taken, 0], pool[taken, 1] + added, limits, squared)
    return end


@inlined
def _append(
    pool: np.ndarray, begin: int, end: int, x: float, added: float, limits: tuple[float, float], squared: bool
) -> int:
    """Add a candidate of the greatest x so far, and drop those that are best for no d within `limits`."""
    low, high = limits
    if end > begin and _at(pool, end - 1, high, squared) <= added + power(x - high, squared):
        return end
    at_low = added + power(x - low, squared)
    while end > begin and at_low <= _at(pool, end - 1, low, squared):
        end -= 1
    while squared and end > begin + 1:
        previous, last = np.uint64(end - 2), np.uint64(end - 1)
        entering = crossing(pool[previous, 0], pool[previous, 1], pool[last, 0], pool[last, 1])
        if entering < crossing(pool[last, 0], pool[last, 1], x, added):
            break
        end -= 1
    pool[np.uint64(end), 0], pool[np.uint64(end), 1] = x, added
    return end + 1


@inlined
def _at(pool: np.ndarray, index: int, d: float, squared: bool) -> float:
    return pool[np.uint64(index), 1] + power(pool[np.uint64(index), 0] - d, squared)


@inlined
def _value(pool: np.ndarray, begin: int, end: int, d: float, squared: bool) -> float:
    best = np.inf
    for index in range(begin, end):
        best = least(best, _at(pool, index, d, squared))
    return best


@inlined
def _move_down(pool: np.ndarray, row: np.ndarray, onto: np.ndarray) -> None:
    """Put a finished row in the place of its children's."""
    shift = row[0] - onto[0]
    for index in range(np.uint64(onto[0]), np.uint64(row[-1] - shift)):
        pool[index, 0], pool[index, 1] = pool[index + np.uint64(shift), 0], pool[index + np.uint64(shift), 1]
    for column in range(len(row)):
        onto[column] = row[column] - shift
