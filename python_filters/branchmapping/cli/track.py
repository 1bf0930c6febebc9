"""The commands `track` and `demo`."""

from __future__ import annotations

import argparse
import importlib.util
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ..datasets.grouping import require_vtk
from ..datasets.outputs.captions import member_captions
from ..errors import BranchMappingWarning
from ..job.curve import curve_table
from ..resources import SAMPLE_SERIES
from .grammar import Parser, add_command, add_job_arguments, add_options, announce, suffix_among
from .job import Job
from .picture import Picture
from .writing import staging, write_csv

_TABLES = ("_tracks.csv", "_matchings.csv", "_matrix.csv", "_events.csv", "_persistence.csv")
_ENDINGS = (*_TABLES, ".png", "_features.vtp", "_trees.vtp", "_tracks.vtp")


def declare(commands: Any) -> None:
    command = add_command(
        commands, "track", run, "label the maxima of all members by feature", "track series.pvd -o tracked.pvd"
    )
    add_job_arguments(
        command,
        "tracked.vtm",
        "the labelled meshes as .vtm or .pvd, with tables and a picture beside it; or a .csv for the tracks alone",
    )
    command.add_argument("--picture", action=argparse.BooleanOptionalAction, help="default: if Matplotlib is installed")
    add_options(command, lambda name, _: name != "all_time_steps")

    command = add_command(commands, "demo", demo, "track a small sample series", "demo -o output")
    command.add_argument("-o", "--output", type=Path, default=Path("output"), metavar="FOLDER", help="default: output")


def run(given: argparse.Namespace) -> None:
    output = given.output
    with_meshes = suffix_among(output, ".vtm", ".pvd", ".csv") != ".csv"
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
    names = {ending: output.stem + ending for ending in _ENDINGS}
    names["surfaces"] = f"{output.stem}_surfaces{output.suffix}"
    names.update({"record": f"{output.name}.json", "main" if with_meshes else "_tracks.csv": output.name})
    job = Job(given, [output.with_name(name) for name in names.values()])
    captions = member_captions(job.study.trees, job.options.label_by)
    announce(job.study, job.options.compute_matrix, tracking=True)
    distances = job.matrix() if job.options.compute_matrix else None
    tracking, lifetime = job.study.tracking(job.progress), job.options.minimum_lifetime
    shown, measures = job.study.shown(), job.study.measures(job.progress)
    if job.comm.rank:
        return

    with staging(output.parent) as scratch:
        paths = {ending: scratch / name for ending, name in names.items()}
        paths["record"].write_text(job.record(with_members=True))
        rows = np.concatenate([np.empty(0, int), *tracking.tracks])
        sightings = {**tracking.sighting_table(), **{name: column[rows] for name, column in measures.items()}}
        for ending, table in ("_tracks.csv", sightings), ("_events.csv", tracking.event_table()):
            write_csv(paths[ending], {name: column[shown[table["FeatureId"]]] for name, column in table.items()})
        write_csv(paths["_persistence.csv"], curve_table(job.study.trees))
        write_csv(paths["_matchings.csv"], tracking.edit_table())
        if distances is not None:
            write_csv(paths["_matrix.csv"], job.table())
        picture = Picture(job.study, with_picture)
        if with_meshes:
            from .vtk_results import write_tracking

            write_tracking(job, paths, picture)
        if with_picture:
            ids = job.options.feature_ids
            figure = plots.overview(tracking, picture.fields(), distances, lifetime, names=captions, feature_ids=ids)
            job.save_figure(figure, paths[".png"])


def demo(given: argparse.Namespace) -> None:
    parser = Parser()
    declare(parser.add_subparsers())
    arguments = [str(SAMPLE_SERIES), "--matching", "topology+position", "--output", str(given.output / "peaks.pvd")]
    run(parser.parse_args(["track", "--persistence-threshold", "1", *arguments]))
