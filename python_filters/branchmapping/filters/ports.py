"""What the filters' ports hold."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet, vtkMultiBlockDataSet

from ..datasets.outputs import geometry, lines
from ..datasets.outputs.labels import labels
from ..datasets.outputs.scene import Scene
from ..datasets.outputs.surfaces.assembly import surfaces
from ..job.curve import curve_table
from ..job.memo import Memo
from ..job.scenes import scene_of
from ..job.study import Study
from ..runtime.ranks import on_each, together
from ..runtime.threads import thread_count
from ..tracking.tracks import positions_3d
from ..trees.members import member_names
from ..trees.merge_tree import ARC_REGIONS

TABLE, POLY_DATA, BLOCKS = "vtkTable", "vtkPolyData", "vtkMultiBlockDataSet"
PORTS = {
    "Distance Matrix": TABLE,
    "Features": POLY_DATA,
    "Segmentation": BLOCKS,
    "Trees": POLY_DATA,
    "Tracks": POLY_DATA,
    "Matchings": TABLE,
    "Surfaces": POLY_DATA,
    "Labels": POLY_DATA,
    "Persistence Curve": TABLE,
    "Events": TABLE,
}


def port_contents(study: Study, step: int, memo: Memo) -> dict[str, Any]:
    """By the port's name. Each rank gives its own meshes and surfaces, and rank 0 all else."""
    series, options, tracking = study.series, study.options, study.tracking()
    current, key = series.shown_at(step), (tracking, study.matrix_key, options)
    scene = memo.get("scene", key, lambda: on_each(study.comm, lambda: scene_of(study, series.step_of)))
    visits = memo.get("visits", (series, step, options.regions in ARC_REGIONS), lambda: list(study.visit(current)))

    def regions() -> list[geometry.Regions]:
        meshed = (visit for visit in visits if visit[1].mesh is not None)
        return [
            geometry.Regions(n, member.mesh, member.on_cells, study.labels(n, built)) for n, member, built in meshed
        ]

    def others() -> dict[str, Any]:
        shown = list(range(len(study.trees))) if options.all_time_steps else current
        return {
            "Features": geometry.features(scene, shown),
            "Trees": lines.trees(scene, shown, options.tree_layout == "planar", options.columns),
            **memo.get("timeless", key, lambda: _timeless(study, scene)),
        }

    def contents() -> dict[str, Any]:
        is_static = len(series.steps) == 1 and series.steps[0].time is None
        names = member_names(series.trees)
        blocks = {number: names[number] if is_static else f"Member {block}" for block, number in enumerate(current)}
        shared = mesh_contents(study, scene, blocks, on_each(study.comm, regions))
        return {**shared, **on_each(study.comm, dict if study.comm.rank else others)}

    return memo.get("contents", (key, step), contents)


def mesh_contents(
    study: Study, scene: Scene, names: Mapping[int, str], own: Sequence[geometry.Regions]
) -> dict[str, Any]:
    """Segmentation, Surfaces and Labels of the members in `names`, given this rank's meshes. All ranks call this."""
    bounds = {}
    for member in names:
        places = positions_3d(scene.tracking.trees[member])
        bounds[member] = np.array([places.min(axis=0), places.max(axis=0)])
    for share in together(study.comm, lambda: {r.member: np.reshape(r.mesh.GetBounds(), (3, 2)).T for r in own}):
        bounds.update(share)

    def contents() -> dict[str, Any]:
        meshes, members = vtkMultiBlockDataSet(), list(names) if study.series.has_meshes else []
        meshes.SetNumberOfBlocks(len(members))
        for block, member in enumerate(members):
            meshes.GetMetaData(block).Set(vtkCompositeDataSet.NAME(), names[member])
        for regions in own:
            meshes.SetBlock(members.index(regions.member), geometry.segmentation(scene, regions))
        threads = thread_count(study.options.value("threads") or (1 if study.comm.size > 1 else None))
        return {
            "Segmentation": meshes,
            "Surfaces": surfaces(scene, own if study.options.compute_surfaces else (), threads),
            "Labels": None if study.comm.rank else labels(scene, bounds, bool(study.options.feature_ids)),
        }

    return on_each(study.comm, contents)


def _timeless(study: Study, scene: Scene) -> dict[str, Any]:
    options = study.options
    return {
        "Distance Matrix": geometry.table(study.table(study.matrix() if options.compute_matrix else None)),
        "Tracks": lines.tracks(scene, options.track_layout == "time axis", options.event_lines),
        "Matchings": geometry.table(scene.tracking.edit_table()),
        "Persistence Curve": geometry.table(curve_table(study.trees)),
        "Events": geometry.table(scene.tracking.event_table()),
    }
