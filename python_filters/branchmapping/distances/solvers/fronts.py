"""Lets NumPy fill a table of pairs whose entries wait only for entries of a lower sum of ranks."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .forest import runs
from .solver import Tile

_CELLS_AT_ONCE = 2**15


class TileTable:
    """An entry for each pair of an item of a tile's row trees and one of its column trees.

    Tree t has the items start[t] to start[t + 1] - 1. A last row and column belong to no item, and are inf.
    """

    def __init__(self, start: np.ndarray, tile: Tile, values: np.ndarray | None = None) -> None:
        self.start, self.tile = start, tile
        self.rows = np.arange(start[tile.row_begin], start[tile.row_end])
        self.columns = np.arange(start[tile.column_begin], start[tile.column_end])
        self.values = np.full((len(self.rows) + 1, len(self.columns) + 1), np.inf) if values is None else values
        self.flat = self.values.ravel()

    def place(self, n: np.ndarray, m: np.ndarray) -> np.ndarray:
        return (n - self.rows[0]) * self.values.shape[1] + (m - self.columns[0])

    def __getitem__(self, cells: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        return self.flat.take(self.place(*cells))

    def __setitem__(self, cells: tuple[np.ndarray, np.ndarray], values: np.ndarray) -> None:
        self.flat[self.place(*cells)] = values

    def tops(self) -> tuple[np.ndarray, np.ndarray]:
        """The last item of each row tree and of each column tree, shaped to index all their pairs."""
        rows, columns = self.tile.slices
        return self.start[1:][rows, None] - 1, self.start[1:][columns] - 1

    def fronts(self, rank: np.ndarray, stop: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The cells (n, m) of the tile's pairs i < j, in batches of one sum of ranks, the least first."""
        rows, columns = (items[np.argsort(rank[items], kind="stable")] for items in (self.rows, self.columns))
        row_rank, highest = rank[rows], rank[columns[-1]]
        # Columns are sorted by this key, so those of one rank in the trees after a row's own form a run.
        key, later = rank[columns] * self.start[-1] + columns, self.start[np.searchsorted(self.start, rows, "right")]
        for front in range(row_rank[-1] + highest + 1):
            part = slice(*np.searchsorted(row_rank, [front - highest, front + 1]))
            lowest_key = (front - row_rank[part]) * self.start[-1]
            begin = np.searchsorted(key, lowest_key + later[part])
            length = np.searchsorted(key, lowest_key + self.start[-1]) - begin
            for batch in batches(length, _CELLS_AT_ONCE):
                if stop[0]:
                    return
                yield np.repeat(rows[part][batch], length[batch]), columns[runs(begin[batch], length[batch])]


def batches(sizes: np.ndarray, most: int) -> Iterator[slice]:
    """Ranges of `sizes` that add up to about `most`, and never to nothing."""
    ends = np.cumsum(sizes)
    begin = done = 0
    while len(ends) and done < ends[-1]:
        end = min(int(np.searchsorted(ends, done + most)) + 1, len(ends))
        yield slice(begin, end)
        begin, done = end, ends[end - 1]


def each_of(first: np.ndarray, owners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For lists stored as ranges first[k] to first[k + 1]: each entry's place in `owners`, and its index."""
    begin = first[owners]
    length = first[owners + 1] - begin
    return np.repeat(np.arange(len(owners)), length), runs(begin, length)


def lower(best: np.ndarray, places: np.ndarray, values: np.ndarray) -> None:
    """`np.minimum.at` for ascending places, which is slow before NumPy 1.25."""
    if len(places):
        heads = np.flatnonzero(np.append(True, places[1:] != places[:-1]))
        best[places[heads]] = np.minimum(best[places[heads]], np.minimum.reduceat(values, heads))
