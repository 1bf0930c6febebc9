"""The command `matrix`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from ..datasets.grouping import require_vtk
from ..datasets.outputs.captions import captions, column_of
from ..errors import InputError
from ..job.curve import level_in_use
from ..job.options import DISPLAY, TRACKING
from .grammar import add_command, add_job_arguments, add_options, announce, suffix_among
from .job import Job
from .writing import staging, write_csv

_PLOTS = ("heat_map", "clustermap", "embedding", "persistence_curve")


def declare(commands: Any) -> None:
    command = add_command(
        commands, "matrix", run, "compute the distances among all members", "matrix runs/*.vti -o matrix.csv"
    )
    add_job_arguments(command, "matrix.csv", "a .csv, .npy, or VTK table (.vtt)")
    command.add_argument("--plot", type=Path, metavar="FILE", help="also draw the matrix into this .png, .pdf or .svg")
    command.add_argument("--plot-kind", choices=_PLOTS, default="heat_map", help="default: heat_map")
    command.add_argument("--color-by", metavar="COLUMN", help="of the table, for the embedding; default: the clusters")
    add_options(
        command,
        lambda name, stage: (
            name in ("order", "label_by") or (stage not in (TRACKING, DISPLAY) and name != "compute_matrix")
        ),
    )


def run(given: argparse.Namespace) -> None:
    output, plot = given.output, given.plot
    suffix = suffix_among(output, ".csv", ".npy", ".vtt")
    if suffix == ".vtt":
        require_vtk()
    if plot:
        suffix_among(plot, ".png", ".pdf", ".svg")
        from .. import plots  # noqa: F401 - fails now, not after the work, without Matplotlib
    if given.color_by and not (plot and given.plot_kind == "embedding"):
        raise InputError("--color-by applies only to --plot with --plot-kind embedding. Add those, or leave it out.")
    given.for_tracking = given.arc_label == "size"  # nothing else needs the measures
    record = output.with_name(f"{output.name}.json")
    job = Job(given, [output, record, *filter(None, [plot])])
    announce(job.study, matrix=True, tracking=False)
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
        with staging(plot.parent) as scratch:
            job.save_figure(_figure(job), scratch / plot.name)


def _figure(job: Job) -> Any:
    from ..plots import curves, matrices

    kind, column, table = job.given.plot_kind, job.given.color_by, job.table()
    names = captions(table, job.options.label_by)
    if kind == "persistence_curve":
        return curves.persistence_curve(job.study.trees, level_in_use(job.study.trees))
    if kind == "embedding":
        values, clusters = column_of(table, column) if column else None, job.options.value("clusters")
        return matrices.embedding(job.matrix(), names, clusters, color_by=values, color_label=column)
    return getattr(matrices, kind)(job.matrix(), names)
