"""The recurrence for costs that are no sum, and for path mappings, as loops for Numba.

Per cell (n, m) and cost term there is a list of candidates (x, A), and D = min of A + formula(x, d).
For every formula the difference of two candidates is monotone in d (in |d|, for the even ones). So a
candidate that loses to one other at both ends of d's range loses everywhere, and so does one that
loses at a single d to both its neighbours.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ....runtime.engines import kernel
from ...costs import EUCLIDEAN, MAXIMUM, formula_value
from ..forest import Forest, tile_slots
from .cell_sources import (
    add_binary_pairs,
    add_wide_pairs,
    all_children_assigned,
    binary_children_assigned,
    one_sided,
    room_for_sources,
)

_PROBES = 4  # tries at finding such a single d; a candidate that survives them only costs time


@kernel
def d_range(formula: int, lowest_a: Any, own_a: Any, lowest_b: Any, own_b: Any) -> tuple[Any, Any]:
    """The least and greatest d, or |d|, for branches that start between the root and the own parent."""
    low, high = lowest_a - np.fmax(lowest_b, own_b), own_a - np.fmin(lowest_b, own_b)
    if formula <= MAXIMUM:
        return np.fmax(np.fmax(low, -high), 0.0), np.fmax(-low, high)
    return low, high


def sweep(
    forest: Forest,
    tile: tuple[int, int, int, int],
    terms: np.ndarray,
    squared: bool,
    paths: bool,
    keep_all: bool,
    leaf_cost: np.ndarray,
    capacity: int,
    stop: np.ndarray,
    totals: np.ndarray,
) -> tuple[bool, np.ndarray, np.ndarray, np.ndarray]:
    """Fill `totals` for the tile's pairs i < j, with room for `capacity` candidates per cell on average.

    Returns whether the room sufficed, and for the last pair the candidates, where each list begins by
    (term, row, column), and D with both branches starting at their own parents.
    """
    row_begin, row_end, column_begin, column_end = tile
    start = forest.start
    slots, rows = tile_slots(forest, row_begin, row_end, keep_all)
    width = 0
    for j in range(max(column_begin, row_begin + 1), column_end):
        width = max(width, start[j + 1] - start[j])
    pool = np.empty((len(terms) * rows * width * capacity, 2))
    begins = np.empty((len(terms), rows, width + 1), np.int64)
    side = np.empty((rows, width))
    for i in range(row_begin, row_end):
        slot = slots[start[i] - start[row_begin] : start[i + 1] - start[row_begin]]
        for j in range(max(column_begin, i + 1), column_end):
            if not _fill(forest, i, j, slot, terms, squared, paths, leaf_cost, stop, pool, begins, side):
                return False, pool, begins, side
            totals[i - row_begin, j - column_begin] = side[slot[-1], start[j + 1] - start[j] - 1]
    return True, pool, begins, side


@kernel
def _fill(
    forest: Forest,
    i: int,
    j: int,
    slot: np.ndarray,
    terms: np.ndarray,
    squared: bool,
    paths: bool,
    leaf_cost: np.ndarray,
    stop: np.ndarray,
    pool: np.ndarray,
    begins: np.ndarray,
    side: np.ndarray,
) -> bool:
    start, first, height, base = forest.start, forest.first, forest.height, forest.base
    offsets, root_a, root_b = (start[i], start[j]), base[start[i + 1] - 1], base[start[j + 1] - 1]
    room = len(pool) // (begins.shape[0] * begins.shape[1])
    sources = room_for_sources(forest, i, j)
    front = np.empty((room + 1, 4))  # x, A, and the values at the two ends of the range
    leaf_a = -1
    for n in range(offsets[0], start[i + 1]):
        if stop[0]:
            break
        r, degree_n = slot[n - offsets[0]], first[n + 1] - first[n]
        leaf_a, leaf_b = leaf_a + (degree_n == 0), -1
        for term in range(len(terms)):
            begins[term, r, 0] = (term * begins.shape[1] + r) * room
        for m in range(offsets[1], start[j + 1]):
            c, degree_m = m - offsets[1], first[m + 1] - first[m]
            leaf_b += degree_m == 0
            count, fresh = one_sided(forest, n, m, offsets, slot, sources), np.inf  # a new candidate's A
            binary = degree_n == 2 and degree_m == 2
            if count == 0:
                fresh = leaf_cost[leaf_a, leaf_b] if leaf_cost.size else 0.0
            elif binary and paths:
                fresh = binary_children_assigned(side, sources)
            elif binary:
                count = add_binary_pairs(side, sources)
            elif degree_n and degree_m and paths:
                fresh = all_children_assigned(forest, n, m, side, sources)
            elif degree_n and degree_m:
                count = add_wide_pairs(forest, n, m, side, sources)

            best = np.inf
            for term in range(len(terms)):
                formula, weight_a, weight_b = int(terms[term, 0]), terms[term, 1], terms[term, 2]
                own_a, own_b = weight_a * base[n], weight_b * base[m]
                low, high = d_range(formula, weight_a * root_a, own_a, weight_b * root_b, own_b)
                size = 0
                if fresh < np.inf:
                    x = weight_a * height[n] - weight_b * height[m]
                    front[0, 0], front[0, 1], size = x, fresh, 1
                    front[0, 2] = fresh + formula_value(formula, squared, x, low)
                    front[0, 3] = fresh + formula_value(formula, squared, x, high)
                for source in range(count):
                    row, column, at = sources.row[source], sources.column[source], 0
                    for k in range(np.uint64(begins[term, row, column]), np.uint64(begins[term, row, column + 1])):
                        x, added = pool[k, 0], pool[k, 1] + sources.add[source]
                        at_low = added + formula_value(formula, squared, x, low)
                        at_high = added + formula_value(formula, squared, x, high)
                        # `front` rises at the low end and falls at the high end.
                        while at < size and front[np.uint64(at), 2] <= at_low:
                            at += 1
                        while at > 0 and front[np.uint64(at - 1), 2] > at_low:
                            at -= 1
                        if at > 0 and front[np.uint64(at - 1), 3] <= at_high:
                            continue
                        beaten = at
                        if at > 0 and front[np.uint64(at - 1), 2] == at_low:
                            at -= 1
                        while beaten < size and front[np.uint64(beaten), 3] >= at_high:
                            beaten += 1
                        if beaten == at:
                            if size == room:
                                return False
                            for moved in range(size, at, -1):
                                for field in range(4):
                                    front[np.uint64(moved), field] = front[np.uint64(moved - 1), field]
                        elif beaten > at + 1:
                            for moved in range(beaten, size):
                                for field in range(4):
                                    front[np.uint64(moved - beaten + at + 1), field] = front[np.uint64(moved), field]
                        size += at + 1 - beaten
                        front[at, 0], front[at, 1], front[at, 2], front[at, 3] = x, added, at_low, at_high

                # With slopes of 1 alone, whatever wins somewhere wins at an end against each single rival.
                kept = min(size, 2) if squared or formula == EUCLIDEAN else size
                for new in range(kept, size):
                    right = (front[new, 0], front[new, 1], front[new, 2], front[new, 3])
                    while kept >= 2:
                        before, middle = np.uint64(kept - 2), np.uint64(kept - 1)
                        left = (front[before, 0], front[before, 1], front[before, 2], front[before, 3])
                        if not _hidden(formula, squared, low, high, left, front[middle, 0], front[middle, 1], right):
                            break
                        kept -= 1
                    front[kept, 0], front[kept, 1], front[kept, 2], front[kept, 3] = right
                    kept += 1
                begin = begins[term, r, c]
                if begin + kept > begins[term, r, 0] + room:
                    return False
                begins[term, r, c + 1] = begin + kept
                for k in range(np.uint64(kept)):
                    x, added = front[k, 0], front[k, 1]
                    pool[np.uint64(begin) + k, 0], pool[np.uint64(begin) + k, 1] = x, added
                    value = added + formula_value(formula, squared, x, own_a - own_b)
                    best = value if value < best else best
            side[r, c] = best
    return True


@kernel
def _hidden(
    formula: int,
    squared: bool,
    low: float,
    high: float,
    left: tuple[float, float, float, float],
    x: float,
    added: float,
    right: tuple[float, float, float, float],
) -> bool:
    """Whether (x, added) is no better than both its neighbours at some d: best sought where they cross."""
    lead_low, lead_high = right[2] - left[2], right[3] - left[3]
    d = low + (high - low) * (lead_low / (lead_low - lead_high))
    for _ in range(_PROBES):
        value = added + formula_value(formula, squared, x, d)
        left_wins = left[1] + formula_value(formula, squared, left[0], d) <= value
        right_wins = right[1] + formula_value(formula, squared, right[0], d) <= value
        if left_wins == right_wins:
            return left_wins
        low, high = (d, high) if left_wins else (low, d)
        d = (low + high) / 2
    return False
