"""The optimal assignment when only few pairs are allowed, and anything may stay unmatched."""

from __future__ import annotations

import heapq
from typing import Callable

import numpy as np

_ROWS_PER_POLL = 2000


def heaviest_matching(
    rows: np.ndarray, columns: np.ndarray, gain: np.ndarray, poll: Callable[[], None] = lambda: None
) -> np.ndarray:
    """Which of the distinct pairs (rows[k], columns[k]) to take for the greatest total gain, no row or column twice.

    >>> heaviest_matching(np.array([0, 0, 1]), np.array([0, 1, 0]), np.array([3.0, 2.0, 2.0])).tolist()
    [1, 2]
    """
    undecided, taken = np.flatnonzero(gain > 0), []
    while len(undecided):
        row, column, own = rows[undecided], columns[undecided], gain[undecided]
        # A pair that outweighs the two that it could displace is in every optimum. Most are settled so.
        sure = own > best_rival(row, own) + best_rival(column, own)
        taken.append(undecided[sure])
        undecided = undecided[~(np.isin(row, row[sure]) | np.isin(column, column[sure]))]
        if len(undecided) > 0.9 * len(own):
            break
    taken.append(undecided[_by_shortest_paths(rows[undecided], columns[undecided], gain[undecided], poll)])
    return np.sort(np.concatenate(taken))


def best_rival(line: np.ndarray, gain: np.ndarray) -> np.ndarray:
    """For each pair, the greatest gain of another in its row or column `line`; 0 without one."""
    order = np.lexsort((-gain, line))
    leads = np.diff(line[order], prepend=-1) != 0
    ranked, rival = gain[order], np.empty(len(gain))
    runner_up = np.append(np.where(leads[1:], 0, ranked[1:]), 0)
    rival[order] = np.where(leads, runner_up, ranked[leads][np.cumsum(leads) - 1])
    return rival


def _by_shortest_paths(rows: np.ndarray, columns: np.ndarray, gain: np.ndarray, poll: Callable[[], None]) -> list[int]:
    """The Hungarian method, row by row. Row r stays unmatched by taking a column of its own, -1 - r, at no cost."""
    offers: dict[int, list[tuple[int, float, int]]] = {}
    for pair, (row, column, cost) in enumerate(zip(rows.tolist(), columns.tolist(), (-gain).tolist())):
        offers.setdefault(row, [(-1 - row, 0.0, -1)]).append((column, cost, pair))
    price: dict[int, float] = {}
    holder: dict[int, tuple[int, float, int]] = {}  # by column: the row, what it pays, and the pair
    held: dict[int, int] = {}
    for count, start in enumerate(offers):
        if count % _ROWS_PER_POLL == 0:
            poll()
        column, reached = _nearest_free_column(start, offers, price, holder)
        for other, (distance, _) in reached.items():
            price[other] = price.get(other, 0.0) + distance - reached[column][0]
        row = -1
        while row != start:
            holder[column] = reached[column][1]
            row = holder[column][0]
            held[row], column = column, held.get(row, 0)
    return [pair for _, _, pair in holder.values() if pair >= 0]


def _nearest_free_column(
    row: int,
    offers: dict[int, list[tuple[int, float, int]]],
    price: dict[int, float],
    holder: dict[int, tuple[int, float, int]],
) -> tuple[int, dict[int, tuple[float, tuple[int, float, int]]]]:
    """Dijkstra's search on reduced costs. Also gives each column passed, with its distance and its next holder."""
    reached: dict[int, tuple[float, tuple[int, float, int]]] = {}
    heap: list[tuple[float, bool, int, tuple[int, float, int]]] = []
    base = 0.0
    while True:
        for column, cost, pair in offers[row]:
            if column not in reached:
                heapq.heappush(
                    heap, (base + cost - price.get(column, 0.0), column in holder, column, (row, cost, pair))
                )
        distance, is_held, column, claim = heapq.heappop(heap)
        while column in reached:
            distance, is_held, column, claim = heapq.heappop(heap)
        reached[column] = distance, claim
        if not is_held:
            return column, reached
        row, cost, _ = holder[column]
        base = distance - (cost - price.get(column, 0.0))
