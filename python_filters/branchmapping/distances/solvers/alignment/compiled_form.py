"""A(F, G), in loops for Numba. solver.py has the recurrence."""

from __future__ import annotations

import numpy as np

from ....runtime.engines import kernel
from ...costs import power
from ..solver import Tile
from ..table_solver import room_for_a_pair
from .groups import Groups


def sweep(
    groups: Groups, tile: Tile, squared: bool, leaf_cost: np.ndarray, stop: np.ndarray, totals: np.ndarray
) -> np.ndarray:
    """Fill `totals` for the tile's pairs i < j. Returns the table of the last."""
    start = groups.start
    table = room_for_a_pair(start, tile)
    for i in range(tile.row_begin, tile.row_end):
        for j in range(max(tile.column_begin, i + 1), tile.column_end):
            _fill(groups, i, j, squared, leaf_cost, stop, table)
            totals[i - tile.row_begin, j - tile.column_begin] = table[
                start[i + 1] - 1 - start[i], start[j + 1] - 1 - start[j]
            ]
    return table


@kernel
def _fill(
    groups: Groups, i: int, j: int, squared: bool, leaf_cost: np.ndarray, stop: np.ndarray, table: np.ndarray
) -> None:
    start, _, gone, first_member, node, label, above, others, first_split, part, remainder = groups
    a, b = start[i], start[j]
    for g in range(b, start[j + 1]):
        table[0, g - b] = gone[g]
    for f in range(a + 1, start[i + 1]):
        if stop[0]:
            return
        x, row = first_member[f], table[f - a]
        above_x, without_x = table[above[x] - a], table[others[x] - a]
        splits_with_x = range(first_split[f], (first_split[f] + first_split[f + 1]) // 2)
        row[0] = gone[f]
        for g in range(b + 1, start[j + 1]):
            best = np.inf
            for split in range(first_split[g], first_split[g + 1]):
                best = min(best, above_x[part[split] - b] + without_x[remainder[split] - b])
            best += power(label[x], squared)
            for y in range(first_member[g], first_member[g + 1]):
                above_y, without_y = above[y] - b, others[y] - b
                extra = leaf_cost[node[x], node[y]] if leaf_cost.size else 0.0
                best = min(
                    best, power(label[x] - label[y], squared) + (above_x[above_y] + without_x[without_y]) + extra
                )
                for split in splits_with_x:
                    rest = table[part[split] - a, above_y] + table[remainder[split] - a, without_y]
                    best = min(best, power(label[y], squared) + rest)
            row[g - b] = best
