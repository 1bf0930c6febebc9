"""The inputs and options of one call of `matrix` or `track`."""

from __future__ import annotations

import argparse
import dataclasses
import importlib.util
import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..datasets.files.paths import files_behind
from ..datasets.member import Member
from ..ensembles.member_table import member_table
from ..errors import InputError
from ..job.options import Options
from ..job.reading import iter_members, sources_of
from ..job.study import Study
from ..runtime.progress import reporter
from ..runtime.ranks import Communicator, OneProcess, together
from ..trees.members import member_names
from ..trees.merge_tree import MergeTree
from ..version import __version__
from .writing import check_targets


class Job:
    """The inputs and options of one call. Only rank 0 writes."""

    def __init__(self, given: argparse.Namespace, targets: list[Path]) -> None:
        self.comm = _communicator()
        chosen: dict[str, Any] = {field.name: getattr(given, field.name, None) for field in dataclasses.fields(Options)}
        chosen = {name: tuple(v) if isinstance(v, list) else v for name, v in chosen.items() if v is not None}
        self.options = Options(**chosen)
        for name in set(chosen) & set(self.options.unused()):
            raise InputError(
                f"--{name.replace('_', '-')} does not apply with these options. See --help, or leave it out."
            )
        self.options.check()
        self.given, self.progress = given, self.comm.rank == 0 and sys.stderr.isatty()
        self.study = Study(self.comm)

        where: dict[str, list[str]] = {}
        for column, equals, value in (condition.partition("=") for condition in given.where):
            if not equals:
                raise InputError(f"--where {column} has no value. Write it as COLUMN=VALUE.")
            where.setdefault(column, []).append(value)
        shares = together(self.comm, lambda: self._read(where, [*targets, *filter(None, [given.checkpoint])]))
        built = sorted((entry for share in shares for entry in share), key=lambda entry: entry[0])
        trees, joins = ([tree for _, second, tree, _ in built if second == wanted] for wanted in (False, True))
        self.size = np.max([size for *_, size in built], axis=0)
        self.study.use(trees, joins, self.options)

    def _read(self, where: dict[str, list[str]], targets: list[Path]) -> list[tuple[int, bool, MergeTree, np.ndarray]]:
        sources = sources_of(self.given.inputs, where, self.given.order_by)
        check_targets(targets, files_behind([*self.given.inputs, *(f for source in sources for f in source.items)]))
        if len(sources) == 1 and (self.options.if_set("time_stride") or self.options.if_set("time_step_range")):
            raise InputError(
                f"{self.given.inputs[0]} has no time steps to choose from. Leave the range and stride out."
            )
        self.sources = self.options.chosen_steps(sources)
        report, built = reporter(self.progress, "members"), []
        for index, member in enumerate(self.members()):
            report(min(index, len(self.sources) - 1), len(self.sources))
            for second, tree_type in member.wanted(self.options.tree_type):
                if index % self.comm.size == self.comm.rank:
                    tree = member.build(tree_type, *self.options.thresholds)[0]
                    built.append((index, second, tree, member.size(tree)))
        report(1, 1)
        return built

    def members(self) -> Iterator[Member]:
        return iter_members(self.sources, self.options.scalar_array or None, self.options.if_set("component"))

    def matrix(self) -> np.ndarray:
        return self.study.matrix(self.progress, self.given.checkpoint)

    def table(self) -> dict[str, np.ndarray]:
        return member_table(self.study.trees, self.matrix(), self.study.analysis())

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


def _communicator() -> Communicator:
    if max(int(os.environ.get(name, 1)) for name in ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE")) < 2:
        return OneProcess()
    if importlib.util.find_spec("mpi4py") is None:
        raise InputError("Running under mpiexec needs mpi4py. Install it with: pip install mpi4py")
    return importlib.import_module("mpi4py.MPI").COMM_WORLD  # type: ignore[no-any-return]
