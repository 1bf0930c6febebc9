"""The commands that compute: matrix, track and demo."""

from __future__ import annotations

import argparse
import importlib.util
import warnings
from pathlib import Path

import numpy as np

from ..errors import BranchMappingWarning, InputError
from ..job.reading import require_vtk
from ..resources import SAMPLE_SERIES
from ..trees.members import member_names
from .job import Job
from .labelling import pictured_members
from .writing import staging, write_csv

MATRIX_PLOTS = ("heat_map", "clustermap", "embedding")


def matrix(given: argparse.Namespace) -> None:
    output, plot = given.output, given.plot
    suffix = _suffix(output, ".csv", ".npy", ".vtt")
    if suffix == ".vtt":
        require_vtk()
    if plot:
        _suffix(plot, ".png", ".pdf", ".svg")
        from .. import plots
    record = output.with_name(f"{output.name}.json")
    job = Job(given, [output, record, *filter(None, [plot])])
    distances = job.matrix()
    if job.comm.rank:
        return
    with staging(output.parent) as scratch:
        (scratch / record.name).write_text(job.record(with_members=True))
        if suffix == ".npy":
            with (scratch / output.name).open("wb") as file:
                np.save(file, distances)
        elif suffix == ".csv":
            write_csv(scratch / output.name, job.table())
        else:
            from .vtk_results import write_table

            write_table(job, scratch / output.name)
    if plot:
        extra = [job.options.if_set("clusters")] if given.plot_kind == "embedding" else []
        with staging(plot.parent) as scratch:
            figure = getattr(plots, given.plot_kind)(distances, member_names(job.study.trees), *extra)
            job.save_figure(figure, scratch / plot.name)


def track(given: argparse.Namespace) -> None:
    output = given.output
    with_meshes = _suffix(output, ".vtm", ".pvd", ".csv") != ".csv"
    if with_meshes:
        require_vtk()
    with_picture = given.picture is not False
    if given.picture is None and importlib.util.find_spec("matplotlib") is None:
        warnings.warn(
            "No picture is drawn without Matplotlib: pip install matplotlib", BranchMappingWarning, stacklevel=1
        )
        with_picture = False
    if with_picture:
        from .. import plots
    endings = (".png", "_tracks.csv", "_matchings.csv", "_matrix.csv", "_features.vtp", "_trees.vtp", "_tracks.vtp")
    names = {ending: output.stem + ending for ending in endings}
    names.update({"record": f"{output.name}.json", "main" if with_meshes else "_tracks.csv": output.name})
    job = Job(given, [output.with_name(name) for name in names.values()])
    distances = job.matrix() if job.options.compute_matrix else None
    tracking, lifetime = job.study.tracking(job.progress), job.options.minimum_lifetime
    if job.comm.rank:
        return

    with staging(output.parent) as scratch:
        paths = {ending: scratch / name for ending, name in names.items()}
        paths["record"].write_text(job.record(with_members=True))
        write_csv(paths["_tracks.csv"], tracking.sighting_table(lifetime))
        write_csv(paths["_matchings.csv"], tracking.edit_table())
        if distances is not None:
            write_csv(paths["_matrix.csv"], job.table())
        if with_meshes:
            from .vtk_results import write_tracking

            write_tracking(job, tracking, paths)
        if with_picture:
            job.save_figure(
                plots.overview(tracking, pictured_members(job, tracking), distances, lifetime), paths[".png"]
            )


def demo(given: argparse.Namespace) -> None:
    from .arguments import parser

    arguments = [str(SAMPLE_SERIES), "--matching", "topology+position", "--output", str(given.output / "peaks.pvd")]
    track(parser().parse_args(["track", "--persistence-threshold", "1", *arguments]))


def _suffix(path: Path, *allowed: str) -> str:
    if path.suffix.lower() not in allowed:
        raise InputError(f"{path} is of no format that can be written here. End it in one of: {' '.join(allowed)}")
    return path.suffix.lower()
