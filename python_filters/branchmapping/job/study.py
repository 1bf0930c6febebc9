"""The whole job under one set of options, as the filter and the command line run it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any, Callable, TypeVar

import numpy as np

from ..distances.matrix.all_pairs import compute_matrix
from ..distances.matrix.cache import MatrixCache
from ..distances.matrix.combined import weighted_parts
from ..distances.pairwise import MappingCache
from ..ensembles.clustering import analysis_columns
from ..runtime.progress import Progress
from ..runtime.ranks import Communicator, OneProcess, on_each
from ..tracking.tracker import track
from ..tracking.tracks import Tracking
from ..trees.merge_tree import BOTH_TYPES, MergeTree
from .options import Options

Value = TypeVar("Value")


class Memo:
    """Keeps the last value of each name for as long as its key stays equal."""

    def __init__(self) -> None:
        self._kept: dict[str, tuple[Any, Any]] = {}

    def get(self, name: str, key: Any, compute: Callable[[], Value]) -> Value:
        if name not in self._kept or self._kept[name][0] != key:
            self._kept.pop(name, None)
            self._kept[name] = (key, compute())
        return self._kept[name][1]  # type: ignore[no-any-return]


class Study:
    """Computes on demand, and from one call to the next only what changed.

    `joins` are the members' join trees if both types are compared, and empty otherwise.
    """

    def __init__(self, comm: Communicator | None = None) -> None:
        self.comm = comm or OneProcess()
        self._memo = Memo()
        self._matrices = {"split": MatrixCache(), "join": MatrixCache()}
        self._mappings: MappingCache = {}

    def use(self, trees: Sequence[MergeTree], joins: Sequence[MergeTree], options: Options) -> None:
        self.options = options.effective()
        thresholds = options.thresholds
        self.trees, self.joins = self._memo.get(
            "trees",
            (trees, joins, thresholds),
            lambda: [[tree.simplified(*thresholds) for tree in group] for group in (trees, joins)],
        )

    @property
    def matrix_key(self) -> tuple[Any, ...]:
        return self.trees, self.joins, self.options.comparison, self.options.join_weight

    def matrix(self, progress: Progress = None, checkpoint: str | os.PathLike[str] | None = None) -> np.ndarray:
        def compute() -> np.ndarray:
            options, parts = self.options, {"split": (1.0, self.trees, self.options.comparison)}
            if options.tree_type == BOTH_TYPES:
                parts = weighted_parts(self.trees, self.joins, options.join_weight, options.comparison)
            total: Any = 0.0
            for kind, (weight, trees, comparison) in parts.items():
                file = f"{checkpoint}.join" if checkpoint and kind == "join" else checkpoint
                cache, threads = self._matrices[kind], options.if_set("threads")
                total += weight * compute_matrix(trees, comparison, threads, progress, cache, file, self.comm)
            return total  # type: ignore[no-any-return]

        return self._memo.get("matrix", self.matrix_key, compute)

    def analysis(self) -> dict[str, np.ndarray]:
        """The optional columns of the matrix table."""
        settings = (self.options.if_set("clusters"), self.options.order == "sequence")
        if not self.options.analyse_matrix:
            return {}
        return self._memo.get(
            "analysis", (self.matrix_key, settings), lambda: analysis_columns(self.matrix(), *settings)
        )

    def tracking(self, progress: Progress = None) -> Tracking:
        options = self.options
        chosen = {name: options.if_set(name) for name in ("cost", "reference", "position_weight", "reach", "max_gap")}
        chosen.update(
            {name: getattr(options, name) for name in ("method", "squared", "normalized", "order", "matching")}
        )
        needs_medoid = options.order == "ensemble" and chosen["reference"] is None

        def compute() -> Tracking:
            others = {name: options.if_set(name) for name in ("engine", "memory_limit")}
            others.update(
                matrix=self.matrix(progress) if needs_medoid else None, progress=progress, cache=self._mappings
            )
            return on_each(self.comm, lambda: track(self.trees, **chosen, **others))

        return self._memo.get("tracking", (self.matrix_key if needs_medoid else self.trees, chosen), compute)
