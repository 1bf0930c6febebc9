"""What the solvers share that keep a whole table, and have one compiled entry."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np

from ...runtime.engines import Entry, kernel
from ..speeds import seconds_per_cell
from .solver import Solver, Tile

_COMPILED_TILE_SECONDS = 0.05
_NUMPY_TILE_BYTES = 64e6  # NumPy's calls are shared by all pairs of a tile, so its tiles are large


class TableSolver(Solver):
    entry: Entry
    #: Takes the same arguments as the entry.
    in_numpy: Callable[..., Any]
    bytes_per_cell: float

    @property
    def fill(self) -> Callable[..., Any]:
        return self.entry.get(True) if self.compiled else type(self).in_numpy

    def choose_engine(self, share: float, for_mapping: bool) -> None:
        slow, fast = seconds_per_cell(self.forms, self.comparison, for_mapping)
        self.compiled = self.entry.is_worthwhile(share * self.cells * slow, self.comparison.engine)
        self.seconds_per_cell = fast if self.compiled else slow
        table_bytes = min(_NUMPY_TILE_BYTES, self.comparison.byte_limit / 4)
        self.tile_cells = _COMPILED_TILE_SECONDS / fast if self.compiled else table_bytes / self.bytes_per_cell


@kernel
def room_for_a_pair(start: np.ndarray, tile: Tile) -> np.ndarray:
    """A table for any pair of the tile's trees, with a last row and column of inf as in a `TileTable`."""
    rows, columns = longest(start, tile.row_begin, tile.row_end), longest(start, tile.column_begin, tile.column_end)
    table = np.empty((rows + 1, columns + 1))
    for row in range(rows):
        table[row, columns] = np.inf
    table[rows].fill(np.inf)
    return table


@kernel
def longest(first: np.ndarray, begin: int, end: int) -> int:
    """The length of the longest of the lists `begin` to `end` - 1."""
    length = 0
    for index in range(begin, end):
        length = max(length, first[index + 1] - first[index])
    return length
