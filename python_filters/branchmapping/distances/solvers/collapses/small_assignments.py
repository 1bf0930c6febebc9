"""Assignments that allocate nothing. A table needs millions, where the general one would spend its time on arrays."""

from __future__ import annotations

import numpy as np

from ....runtime.engines import inlined

Four = tuple[float, float, float, float]

# The rows of `prices` and of `links`.
_ROW_PRICE, _COLUMN_PRICE, _DISTANCE = range(3)
ROW_OF, _COLUMN_OF, _VIA, _OPEN = range(4)


@inlined
def least(a: float, b: float) -> float:
    """One instruction, where `min` would also look for NaN."""
    return a if a < b else b


@inlined
def four_by_four(p: Four, q: Four, r: Four, s: Four) -> float:
    """The least total of these rows in distinct columns: p and q take two columns, r and s the others."""
    total = least(_two(p, q, 0, 1) + _two(r, s, 2, 3), _two(p, q, 2, 3) + _two(r, s, 0, 1))
    total = least(total, least(_two(p, q, 0, 2) + _two(r, s, 1, 3), _two(p, q, 1, 3) + _two(r, s, 0, 2)))
    return least(total, least(_two(p, q, 0, 3) + _two(r, s, 1, 2), _two(p, q, 1, 2) + _two(r, s, 0, 3)))


@inlined
def _two(p: Four, q: Four, i: int, j: int) -> float:
    return least(p[i] + q[j], p[j] + q[i])


@inlined
def hungarian(cost: np.ndarray, rows: int, columns: int, prices: np.ndarray, links: np.ndarray) -> None:
    """Give each of the first rows its own column at the least total. Leaves their rows, or -1, in links[ROW_OF]."""
    for column in range(columns):
        prices[_COLUMN_PRICE, column], links[ROW_OF, column] = 0.0, -1
    for new_row in range(rows):
        prices[_ROW_PRICE, new_row], links[_COLUMN_OF, new_row] = 0.0, -1
        column = _nearest_free_column(cost, new_row, columns, prices, links)
        length = prices[_DISTANCE, column]
        prices[_ROW_PRICE, new_row] = length
        for passed in range(columns):
            if not links[_OPEN, passed] and passed != column:
                prices[_ROW_PRICE, links[ROW_OF, passed]] += length - prices[_DISTANCE, passed]
                prices[_COLUMN_PRICE, passed] -= length - prices[_DISTANCE, passed]
        while column >= 0:
            row = links[_VIA, column]
            links[ROW_OF, column] = row
            links[_COLUMN_OF, row], column = column, links[_COLUMN_OF, row]


@inlined
def _nearest_free_column(cost: np.ndarray, row: int, columns: int, prices: np.ndarray, links: np.ndarray) -> int:
    """Dijkstra's search along alternating paths."""
    for column in range(columns):
        prices[_DISTANCE, column], links[_OPEN, column] = np.inf, 1
    length, nearest = 0.0, 0
    while row >= 0:
        offset, length = length - prices[_ROW_PRICE, row], np.inf
        for column in range(columns):
            if links[_OPEN, column]:
                through = cost[np.uint64(row), column] + offset - prices[_COLUMN_PRICE, column]
                if through < prices[_DISTANCE, column]:
                    prices[_DISTANCE, column], links[_VIA, column] = through, row
                if prices[_DISTANCE, column] < length:
                    length, nearest = prices[_DISTANCE, column], column
        links[_OPEN, nearest], row = 0, links[ROW_OF, nearest]
    return nearest
