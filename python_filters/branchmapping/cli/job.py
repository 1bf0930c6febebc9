"""The inputs and options of one call of `matrix` or `track`."""

from __future__ import annotations

import argparse
import dataclasses
import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

from ..datasets.files.paths import files_behind
from ..errors import InputError
from ..job.entries import Selection
from ..job.options import FIELDS, Options
from ..job.series import Series
from ..job.sources import steps_of
from ..job.steps import Step, chosen_steps
from ..job.study import Study, checkpoint_files
from ..runtime.ranks import launched_communicator, on_each
from ..trees.members import member_names
from ..version import __version__
from .grammar import flag
from .writing import check_targets


class Job:
    """The inputs and options of one call. Only rank 0 writes."""

    def __init__(self, given: argparse.Namespace, targets: list[Path]) -> None:
        self.given, self.options, self.comm = given, _options(given), launched_communicator()
        self.progress = self.comm.rank == 0 and sys.stderr.isatty()
        steps = on_each(self.comm, lambda: self._steps(targets))
        self.study = Study(self.comm)
        series = Series(
            steps, self.options, self.comm, self.progress, for_tracking=getattr(given, "for_tracking", True)
        )
        self.study.use(series, self.options)

    def _steps(self, targets: list[Path]) -> list[Step]:
        given, options = self.given, self.options
        selection = Selection(
            options.value("scalar_array"),
            _conditions(given.where),
            given.order_by or (),
            getattr(given, "stacked", False),
        )
        steps = steps_of(given.inputs, selection, options.group_by)
        checkpoints = checkpoint_files(given.checkpoint, options).values() if given.checkpoint else ()
        inputs = files_behind([*given.inputs, *(file for step in steps for file in step.files)])
        check_targets([*targets, *checkpoints], inputs)
        if len(steps) == 1 and (options.time_stride != 1 or options.value("time_step_range")):
            raise InputError(f"{given.inputs[0]} has no time steps to choose from. Leave the range and stride out.")
        return chosen_steps(steps, options)

    def matrix(self) -> np.ndarray:
        return self.study.matrix(self.progress, self.given.checkpoint)

    def table(self) -> dict[str, np.ndarray]:
        return self.study.table(self.matrix())

    def record(self, with_members: bool = False) -> str:
        """What made the outputs, as JSON."""
        content = {"branchmapping": __version__, "options": dataclasses.asdict(self.options)}
        content.update({name: getattr(self.given, name) for name in ("inputs", "where", "order_by")})
        if with_members:
            content["members"] = member_names(self.study.trees)  # type: ignore[assignment]
        return json.dumps(content, indent=1 if with_members else None)

    def save_figure(self, figure: Any, path: Path) -> None:
        key = "Subject" if path.suffix.lower() == ".pdf" else "Description"
        figure.savefig(path, dpi=110, metadata={key: self.record()})


def _options(given: argparse.Namespace) -> Options:
    chosen: dict[str, Any] = {name: getattr(given, name, None) for name in FIELDS}
    chosen = {
        name: tuple(value) if isinstance(value, list) else value for name, value in chosen.items() if value is not None
    }
    options = Options(**chosen)
    for name in chosen:
        needs = [
            flag(other) + ("" if value is True else f" '{value}'") for other, value in options.lacking(name).items()
        ]
        if needs:
            raise InputError(f"{flag(name)} does not apply without {' and '.join(needs)}. Add that, or leave it out.")
    options.check()
    return options


def _conditions(texts: list[str]) -> dict[str, list[str]]:
    where: dict[str, list[str]] = {}
    for column, equals, value in (condition.partition("=") for condition in texts):
        if not equals:
            raise InputError(f"--where {column} has no value. Write it as COLUMN=VALUE.")
        where.setdefault(column, []).append(value)
    return where
