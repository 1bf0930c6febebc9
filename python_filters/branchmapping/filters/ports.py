"""What the filter's ports hold."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet, vtkMultiBlockDataSet

from ..datasets.member import Built, Member
from ..datasets.outputs import geometry as outputs
from ..datasets.outputs.layouts import side_by_side
from ..job.memo import Memo
from ..job.study import Study
from ..runtime.ranks import on_each
from ..trees.members import member_names

PORT_TYPES = ("vtkTable", "vtkPolyData", "vtkMultiBlockDataSet", "vtkPolyData", "vtkPolyData", "vtkTable")


def port_contents(study: Study, step: int, memo: Memo) -> list[Any]:
    """A data object per port. Each rank gives its own meshes, and rank 0 all else."""
    series = study.series
    current = series.shown_at(step)
    visits = memo.get("visits", (series, step), lambda: list(series.visit(current if series.has_meshes else ())))
    return on_each(study.comm, lambda: _contents(study, current, visits, memo))


def _contents(study: Study, current: list[int], visits: list[tuple[int, Member, Built]], memo: Memo) -> list[Any]:
    options, series, tracking = study.options, study.series, study.tracking()
    lifetime = options.minimum_lifetime
    shifts = np.zeros((len(series.trees), 3))
    if options.layout == "side by side":
        slots = np.arange(len(shifts)) - np.searchsorted(series.step_of, series.step_of)
        shifts = side_by_side(slots.tolist(), series.size, options.columns)

    meshes, names = vtkMultiBlockDataSet(), member_names(series.trees)
    meshes.SetNumberOfBlocks(len(current) if series.has_meshes else 0)
    for block, number in enumerate(current if series.has_meshes else ()):
        name = names[number] if len(series.steps) == 1 and series.steps[0].time is None else f"Member {block}"
        meshes.GetMetaData(block).Set(vtkCompositeDataSet.NAME(), name)
    for number, member, built in visits:
        if member.mesh is not None:
            ids = study.labels(number, built)
            mesh = outputs.segmentation(member.mesh, member.on_cells, tracking, ids, number, shifts[number])
            meshes.SetBlock(current.index(number), mesh)
    if study.comm.rank:
        return [None, None, meshes, None, None, None]

    shown = list(range(len(shifts))) if options.all_time_steps else current
    size = series.size if options.track_layout == "time axis" else None
    key = (tracking, study.matrix_key, options)
    return [
        memo.get("matrix", key, lambda: outputs.table(study.table(study.matrix() if options.compute_matrix else None))),
        outputs.features(tracking, shown, shifts, lifetime),
        meshes,
        outputs.trees(tracking, shown, None if options.tree_layout == "planar" else shifts, lifetime),
        memo.get("tracks", key, lambda: outputs.tracks(tracking, shifts, size, lifetime)),
        memo.get("matchings", tracking, lambda: outputs.table(tracking.edit_table())),
    ]
