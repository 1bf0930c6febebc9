"""The outputs that ParaView opens."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ..datasets.arrays import add_arrays, image_of
from ..datasets.files.vtk_files import write_vtk
from ..datasets.outputs import geometry, lines
from ..datasets.outputs.surfaces.assembly import surfaces
from ..job.scenes import scene_of
from ..tracking.tracks import Tracking
from ..trees.members import member_names, member_runs
from .job import Job
from .picture import Picture
from .writing import name_by_content


def write_table(job: Job, path: Path) -> None:
    _write(job, geometry.table(job.table()), path.with_suffix("")).replace(path)


def write_tracking(job: Job, paths: Mapping[str, Path], picture: Picture) -> None:
    """The members as the blocks of a .vtm or the steps of a .pvd: their meshes, or lacking those their maxima."""
    options, main, study = job.options, paths["main"], job.study
    everyone, has_runs = list(range(len(study.trees))), len(member_runs(study.trees)) > 1
    scene = scene_of(study, study.tracking().times.tolist() if has_runs and _is_series(main) else [0] * len(everyone))
    overviews = {
        "_features.vtp": geometry.features(scene, everyone),
        "_trees.vtp": lines.trees(scene, everyone, options.tree_layout == "planar", options.columns),
        "_tracks.vtp": lines.tracks(scene, options.track_layout == "time axis", options.event_lines),
    }
    for ending, data in overviews.items():
        _write(job, data, paths[ending].with_suffix(""))

    folder, meshes, shells = main.with_name(f"{main.stem}_pieces"), {}, {}
    folder.mkdir()
    for number, member, built in study.visit(everyone, alone=True):
        if member.mesh is not None:
            mesh = image_of(member.mesh) if isinstance(member.mesh, np.ndarray) else member.mesh
            regions = geometry.Regions(number, mesh, member.on_cells, study.labels(number, built))
            picture.offer(number, member, regions.ids)
            meshes[number] = _write(job, geometry.segmentation(scene, regions), folder / f"member_{number}").name
            if options.compute_surfaces and regions.dimension == 3:
                shells[number] = _write(job, surfaces(scene, [regions]), folder / f"surfaces_{number}").name
    for number in set(everyone) - set(meshes):
        meshes[number] = _write(job, geometry.features(scene, [number]), folder / f"member_{number}").name
    for number in set(everyone) - set(shells) if shells else ():
        shells[number] = _write(job, surfaces(scene, []), folder / f"surfaces_{number}").name
    folder = name_by_content(folder)
    for path, files in (main, meshes), (paths["surfaces"], shells):
        if files:
            _write_collection(path, study.tracking(), [f"{folder.name}/{files[number]}" for number in everyone])


def _is_series(path: Path) -> bool:
    return path.suffix.lower() == ".pvd"


def _write_collection(path: Path, tracking: Tracking, files: list[str]) -> None:
    """In a series, each run is a part."""
    kind, runs = "Collection" if _is_series(path) else "vtkMultiBlockDataSet", member_runs(tracking.trees)
    parts = {member: {"part": str(part)} for part, run in enumerate(runs) for member in run if len(runs) > 1}
    root = ElementTree.Element("VTKFile", type=kind, version="1.0")
    entries = ElementTree.SubElement(root, kind)
    for number, (name, time) in enumerate(zip(member_names(tracking.trees), tracking.times)):
        name = "".join(character if character.isprintable() else " " for character in name)
        step = {"timestep": repr(float(time)), **parts.get(number, {})}
        place = step if _is_series(path) else {"index": str(number), "name": name}
        ElementTree.SubElement(entries, "DataSet", place, file=files[number])
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _write(job: Job, data: Any, stem: Path) -> Path:
    add_arrays(data.GetFieldData(), {"BranchMapping": [job.record()]})
    return write_vtk(data, stem)
