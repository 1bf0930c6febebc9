"""Cuts the missing part of a matrix into tiles of about equal work."""

from __future__ import annotations

import numpy as np

from ..solvers.solver import Solver, Tile

_TILES_PER_WORKER = 8
_SHORTEST_TILE_SECONDS = 0.002


def missing_tiles(matrix: np.ndarray, pairs: int, solver: Solver, workers: int) -> list[Tile]:
    """Tiles that cover the `pairs` NaN entries above the diagonal, the largest first."""
    cells = solver.tile_cells
    if workers > 1:
        fair = solver.cells / (workers * _TILES_PER_WORKER)
        cells = min(cells, max(fair, _SHORTEST_TILE_SECONDS / solver.seconds_per_cell))
    count = len(matrix)
    if 2 * solver.cells <= cells and 2 * pairs == count * (count - 1):
        return [Tile(0, count - 1, 1, count)]  # cutting would show in a small job's time
    before = np.append(0, np.cumsum(solver.sizes))

    def advance(begin: int, nodes: float) -> int:
        return max(int(np.searchsorted(before, before[begin] + nodes, side="right")) - 1, begin + 1)

    tiles = []
    row_begin = 0
    while row_begin < count - 1:
        row_end = min(advance(row_begin, cells**0.5), count - 1)
        missing = (
            row_begin + 1 + np.flatnonzero(np.triu(np.isnan(matrix[row_begin:row_end, row_begin + 1 :])).any(axis=0))
        )
        while len(missing):
            begin = int(missing[0])
            limit = advance(begin, cells / (before[row_end] - before[row_begin]))
            covered = np.searchsorted(missing, limit)
            end = int(missing[covered - 1]) + 1
            tiles.append(Tile(row_begin, min(row_end, end - 1), begin, end))
            missing = missing[covered:]
        row_begin = row_end
    return sorted(tiles, key=lambda t: (before[t[0]] - before[t[1]]) * (before[t[3]] - before[t[2]]))
