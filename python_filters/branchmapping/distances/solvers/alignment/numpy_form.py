"""A(F, G), a front of cells at a time. solver.py has the recurrence, whose three lines are named here."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...costs import power
from ..forest import runs
from ..fronts import TileTable, each_of, lower
from ..solver import Tile
from .groups import Groups


def sweep(
    groups: Groups, tile: Tile, squared: bool, leaf_cost: np.ndarray, stop: np.ndarray, totals: np.ndarray
) -> np.ndarray:
    """Fill `totals` for the tile's pairs i < j. Returns the table."""
    table = TileTable(groups.start, tile)
    for f, g in table.fronts(groups.rank, stop):
        best, full = groups.gone[f] + groups.gone[g], (groups.rank[f] > 0) & (groups.rank[g] > 0)
        best[full] = _best_line(groups, table, f[full], g[full], squared, leaf_cost)
        table[f, g] = best
    totals[:] = table[table.tops()]
    return table.values


def _best_line(
    groups: Groups, table: TileTable, f: np.ndarray, g: np.ndarray, squared: bool, leaf_cost: np.ndarray
) -> np.ndarray:
    best, x = np.full(len(f), np.inf), groups.first_member[f]
    cell, split = each_of(groups.first_split, g)
    lower(best, cell, first_is_gap(groups, table, x[cell], split, squared))
    cell, y = each_of(groups.first_member, g)
    extra = leaf_cost[groups.node[x[cell]], groups.node[y]] if leaf_cost.size else 0.0
    lower(best, cell, matched(groups, table, x[cell], y, squared) + extra)
    count = ((groups.first_split[f + 1] - groups.first_split[f]) // 2)[cell]
    split = runs(groups.first_split[f][cell], count)
    lower(best, np.repeat(cell, count), second_is_gap(groups, table, split, np.repeat(y, count), squared))
    return best


def matched(groups: Groups, table: TileTable, x: Any, y: Any, squared: bool) -> Any:
    """|x - y| + A(children of x, children of y) + A(F - x, G - y)"""
    rest = table[groups.above[x], groups.above[y]] + table[groups.others[x], groups.others[y]]
    return power(groups.label[x] - groups.label[y], squared) + rest


def first_is_gap(groups: Groups, table: TileTable, x: Any, split: Any, squared: bool) -> Any:
    """|x| + A(children of x, G') + A(F - x, G - G')"""
    rest = table[groups.above[x], groups.part[split]] + table[groups.others[x], groups.remainder[split]]
    return power(groups.label[x], squared) + rest


def second_is_gap(groups: Groups, table: TileTable, split: Any, y: Any, squared: bool) -> Any:
    """|y| + A(F', children of y) + A(F - F', G - y)"""
    rest = table[groups.part[split], groups.above[y]] + table[groups.remainder[split], groups.others[y]]
    return power(groups.label[y], squared) + rest
