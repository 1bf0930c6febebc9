"""The command `matrix`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from ..datasets.grouping import require_vtk
from ..job.options import DISPLAY, TRACKING
from ..trees.members import member_names
from .grammar import add_command, add_job_arguments, add_options, announce, suffix_among
from .job import Job
from .writing import staging, write_csv

_PLOTS = ("heat_map", "clustermap", "embedding")


def declare(commands: Any) -> None:
    command = add_command(
        commands, "matrix", run, "compute the distances among all members", "matrix runs/*.vti -o matrix.csv"
    )
    add_job_arguments(command, "matrix.csv", "a .csv, .npy, or VTK table (.vtt)")
    command.add_argument("--plot", type=Path, metavar="FILE", help="also draw the matrix into this .png, .pdf or .svg")
    command.add_argument("--plot-kind", choices=_PLOTS, default="heat_map", help="default: heat_map")
    add_options(
        command, lambda name, stage: name == "order" or (stage not in (TRACKING, DISPLAY) and name != "compute_matrix")
    )


def run(given: argparse.Namespace) -> None:
    output, plot = given.output, given.plot
    suffix = suffix_among(output, ".csv", ".npy", ".vtt")
    if suffix == ".vtt":
        require_vtk()
    if plot:
        suffix_among(plot, ".png", ".pdf", ".svg")
        from .. import plots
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
        extra = [job.options.value("clusters")] if given.plot_kind == "embedding" else []
        with staging(plot.parent) as scratch:
            figure = getattr(plots, given.plot_kind)(distances, member_names(job.study.trees), *extra)
            job.save_figure(figure, scratch / plot.name)
