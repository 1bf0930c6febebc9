"""Where the compiled form keeps its rows. This module imports Numba, so only compiled code may import it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ....runtime.engines import inlined, kernel
from ..forest import aligned_empty
from ..free_solver import LANES
from ..lanes import WIDTH, from_on
from .columns import Columns


class Table(NamedTuple):
    cells: np.ndarray
    line: np.ndarray  #: node n's row is line number line[n - begin] of `cells`
    begin: int
    half: int  #: the vectors in half a row
    apart: np.ndarray  #: by column: the finished light saddles, and the wide saddles' pairings
    leaf_cost: np.ndarray  #: by column: what matching it with the present leaf costs extra
    lane_rest: np.ndarray  #: by step: the price of going on up to the end of the lane before
    crossed_until: np.ndarray  #: by stage: from this vector on, no path comes from another lane


@kernel
def table_for(columns: Columns, cells: np.ndarray, line: np.ndarray, begin: int) -> Table:
    half, stages = len(columns.heavy_rest) // LANES, len(columns.stage_steps) - 1
    apart, leaf_cost = aligned_empty(2 * half, LANES), aligned_empty(2 * half, LANES)
    apart.fill(np.inf)
    leaf_cost.fill(0.0)
    lane_rest, crossed_until = aligned_empty(half, LANES), np.zeros(stages, np.int64)
    for stage in range(stages):
        for step in range(columns.stage_steps[stage], columns.stage_steps[stage + 1]):
            further = lane_rest[step - LANES] if step - LANES >= columns.stage_steps[stage] else 0.0
            lane_rest[step] = columns.heavy_rest[step] + further
            if lane_rest[step] < np.inf:
                crossed_until[stage] = step // LANES + 1
    return Table(cells, line, begin, half, apart, leaf_cost, lane_rest, crossed_until)


@inlined
def row_of(table: Table, n: int) -> Any:
    return from_on(WIDTH, table.cells, 2 * table.half * table.line[np.uint64(n - table.begin)])


@inlined
def stage_vectors(columns: Columns, stage: int) -> range:
    return range(columns.stage_steps[stage] // LANES, columns.stage_steps[stage + 1] // LANES)
