"""The command `compare`."""

from __future__ import annotations

import argparse
from typing import Any

from ..job.options import DISPLAY, MATRIX, TRACKING
from ..job.scenes import chosen_pair, pair_of
from .grammar import add_command, add_job_arguments, add_options, announce, suffix_among
from .job import Job
from .picture import samples_of
from .writing import staging, write_csv


def declare(commands: Any) -> None:
    summary = "show two members under their optimal mapping"
    command = add_command(commands, "compare", run, summary, "compare series.pvd --members 3 7 -o pair.png")
    add_job_arguments(
        command, "pair.png", "a .png, .pdf or .svg with the edits in a .csv beside it; or that .csv alone"
    )
    command.add_argument(
        "--members",
        type=int,
        nargs=2,
        default=[-1, -1],
        metavar=("A", "B"),
        help="counted from 0; -1 is the farthest from the other. Default: the farthest pair",
    )
    drawing = ("regions", "region_level", "label_by")
    add_options(command, lambda name, stage: name in drawing or stage not in (MATRIX, TRACKING, DISPLAY))


def run(given: argparse.Namespace) -> None:
    output = given.output
    with_picture = suffix_among(output, ".png", ".pdf", ".svg", ".csv") != ".csv"
    if with_picture:
        from ..plots.diagrams import explanation
    edits, record = output.with_suffix(".csv") if with_picture else output, output.with_name(f"{output.name}.json")
    job = Job(given, list({output, edits, record}))
    announce(job.study, matrix=min(given.members) < 0, tracking=False)
    if min(given.members) < 0:
        job.matrix()
    members = chosen_pair(job.study, given.members)
    if job.comm.rank:
        return
    pair = pair_of(job.study, members)
    named = (f"{member} ({caption})" for member, caption in zip(members, pair.scene.captions))
    print(f"Members {' and '.join(named)} are {pair.distance:.6g} apart.")
    with staging(output.parent) as scratch:
        (scratch / record.name).write_text(job.record(with_members=True))
        write_csv(scratch / edits.name, pair.table())
        if with_picture:
            fields = dict[int, Any].fromkeys(range(2))
            for number, member, built in job.study.visit(set(members), alone=True):
                for side in (side for side in fields if members[side] == number):
                    fields[side] = samples_of(member, pair.scene.ids(side)[job.study.leaves(number, built)])
            job.save_figure(explanation(pair, fields), scratch / output.name)
