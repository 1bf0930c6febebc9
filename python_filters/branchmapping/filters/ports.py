"""What the filter's ports hold."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet, vtkMultiBlockDataSet

from ..datasets.outputs import geometry as outputs
from ..datasets.outputs.layouts import side_by_side
from ..ensembles.member_table import member_table
from ..job.study import Memo, Study
from ..tracking.tracks import Tracking
from ..trees.members import member_names
from .series import Segmented, Series

PORT_TYPES = ("vtkTable", "vtkPolyData", "vtkMultiBlockDataSet", "vtkPolyData", "vtkPolyData", "vtkTable")


def port_contents(
    study: Study,
    matrix: np.ndarray | None,
    tracking: Tracking,
    series: Series,
    segmented: dict[int, Segmented],
    step: int,
    memo: Memo,
) -> list[Any]:
    """A data object per port. Each rank gives its own meshes, and rank 0 all else."""
    options = study.options
    current, lifetime = series.members_at(step), options.minimum_lifetime
    shifts = np.zeros((len(series.trees), 3))
    if options.layout == "side by side":
        slots = np.arange(len(shifts)) - np.searchsorted(series.step_of, series.step_of)
        shifts = side_by_side(slots.tolist(), series.size, max(options.columns, 0))

    meshes, names = vtkMultiBlockDataSet(), member_names(series.trees)
    meshes.SetNumberOfBlocks(len(current) if series.has_meshes else 0)
    for block, member in enumerate(current if series.has_meshes else ()):
        meshes.GetMetaData(block).Set(vtkCompositeDataSet.NAME(), f"Member {block}" if series.times else names[member])
        if member in segmented:
            mesh, on_cells, nodes = segmented[member]
            ids = tracking.sample_labels(member, nodes, options.regions == "branches", lifetime)
            meshes.SetBlock(block, outputs.segmentation(mesh, on_cells, tracking, ids, member, shifts[member]))
    if study.comm.rank:
        return [None, None, meshes, None, None, None]

    shown = list(range(len(shifts))) if options.all_time_steps else current
    size = series.size if options.track_layout == "time axis" else None
    key = (tracking, study.matrix_key, options)
    return [
        memo.get("matrix", key, lambda: outputs.table(member_table(study.trees, matrix, study.analysis()))),
        outputs.features(tracking, shown, shifts, lifetime),
        meshes,
        outputs.trees(tracking, shown, None if options.tree_layout == "planar" else shifts, lifetime),
        memo.get("tracks", key, lambda: outputs.tracks(tracking, shifts, size, lifetime)),
        memo.get("matchings", tracking, lambda: outputs.table(tracking.edit_table())),
    ]
