"""The outputs that ParaView opens."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ..datasets.arrays import add_arrays, image_of
from ..datasets.files.vtk_files import write_vtk
from ..datasets.outputs import geometry as outputs
from ..datasets.outputs.layouts import side_by_side
from ..trees.members import member_names, member_times
from .job import Job
from .picture import Picture
from .writing import name_by_content


def write_table(job: Job, path: Path) -> None:
    _write(job, outputs.table(job.table()), path.with_suffix("")).replace(path)


def write_tracking(job: Job, paths: Mapping[str, Path], picture: Picture) -> None:
    """The members as the blocks of a .vtm or the steps of a .pvd: their meshes, or lacking those their maxima."""
    options, main, series, tracking = job.options, paths["main"], job.study.series, job.study.tracking()
    everyone, lifetime = list(range(len(tracking.trees))), options.minimum_lifetime
    shifts = np.zeros((len(everyone), 3))
    if options.layout == "side by side":
        shifts = side_by_side(everyone, series.size, options.columns)
    overviews = {
        "_features.vtp": outputs.features(tracking, everyone, shifts, lifetime),
        "_trees.vtp": outputs.trees(tracking, everyone, None if options.tree_layout == "planar" else shifts, lifetime),
        "_tracks.vtp": outputs.tracks(
            tracking, shifts, series.size if options.track_layout == "time axis" else None, lifetime
        ),
    }
    for ending, data in overviews.items():
        _write(job, data, paths[ending].with_suffix(""))

    folder, files = main.with_name(f"{main.stem}_pieces"), {}
    folder.mkdir()
    for number, member, built in series.visit(everyone if series.has_meshes else (), alone=True):
        if member.mesh is not None:
            ids = job.study.labels(number, built)
            picture.offer(number, member, ids)
            mesh = image_of(member.mesh) if isinstance(member.mesh, np.ndarray) else member.mesh
            data = outputs.segmentation(mesh, member.on_cells, tracking, ids, number, shifts[number])
            files[number] = _write(job, data, folder / f"member_{number}").name
    for number in set(everyone) - set(files):
        data = outputs.features(tracking, [number], shifts, lifetime)
        files[number] = _write(job, data, folder / f"member_{number}").name
    folder = name_by_content(folder)

    is_series = main.suffix.lower() == ".pvd"
    kind = "Collection" if is_series else "vtkMultiBlockDataSet"
    root = ElementTree.Element("VTKFile", type=kind, version="1.0")
    entries = ElementTree.SubElement(root, kind)
    for number, (name, time) in enumerate(zip(member_names(tracking.trees), member_times(tracking.trees))):
        name = "".join(character if character.isprintable() else " " for character in name)
        place = {"timestep": repr(float(time))} if is_series else {"index": str(number), "name": name}
        ElementTree.SubElement(entries, "DataSet", place, file=f"{folder.name}/{files[number]}")
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(main, encoding="utf-8", xml_declaration=True)


def _write(job: Job, data: Any, stem: Path) -> Path:
    add_arrays(data.GetFieldData(), {"BranchMapping": [job.record()]})
    return write_vtk(data, stem)
