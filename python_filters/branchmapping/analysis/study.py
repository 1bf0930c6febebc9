"""The whole job under one set of options, as the filter and the command line run it."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable, TypeVar

import numpy as np

from ..distances.combined import weighted_parts
from ..distances.comparison import DEFAULT_COST, Comparison
from ..distances.matrix import MatrixCache, compute_matrix
from ..distances.pairwise import MappingCache
from ..errors import InputError
from ..progress import Progress
from ..ranks import Communicator, OneProcess, on_each
from ..trees.merge_tree import MergeTree
from .clustering import analysis_columns
from .tracking import track
from .tracks import Tracking

Value = TypeVar("Value")

BOTH_TYPES = "split+join"


@dataclass(frozen=True)
class Options:
    """The filter's properties, which xml/BranchMapping.xml describes. A panel has no None, so 0 or -1 stand in."""

    scalar_array: str = ""
    prefer_cells: bool = False
    component: int = -1
    tree_type: str = "automatic"
    time_step_range: tuple[int, int] = (0, -1)
    time_stride: int = 1
    persistence_threshold: float = 0.0
    saddle_merge_threshold: float = 0.0

    method: str = "branch"
    cost: str = DEFAULT_COST
    squared: bool = True
    normalized: bool = False
    join_weight: float = 0.5
    compute_matrix: bool = True
    analyse_matrix: bool = False
    clusters: int = 0

    order: str = "sequence"
    reference: int = -1
    matching: str = "topology"
    position_weight: float = 1.0
    reach: float = 0.0
    max_gap: int = 2

    regions: str = "peaks"
    minimum_lifetime: int = 1
    layout: str = "in place"
    columns: int = 0
    tree_layout: str = "in space"
    track_layout: str = "in space"
    all_time_steps: bool = False

    engine: str = "auto"
    threads: int = 0
    memory_limit: float = 0.0

    def if_set(self, name: str) -> Any:
        """The option's value, or None if it is the default, which leaves the choice to the function called."""
        return None if getattr(self, name) == getattr(Options, name) else getattr(self, name)

    def unused(self) -> list[str]:
        """The options that the others switch off, and that the panel hides."""
        by_position = self.matching != "topology"
        applies = {
            "join_weight": self.tree_type == BOTH_TYPES,
            "analyse_matrix": self.compute_matrix,
            "clusters": self.compute_matrix and self.analyse_matrix,
            "reference": self.order == "ensemble",
            "position_weight": by_position,
            "reach": by_position,
            "max_gap": by_position and self.order == "sequence",
            "columns": self.layout == "side by side",
        }
        return [name for name, used in applies.items() if not used]

    def effective(self) -> Options:
        return dataclasses.replace(self, **{name: getattr(Options, name) for name in self.unused()})

    def chosen_steps(self, steps: Sequence[Value]) -> list[Value]:
        first, last = self.time_step_range
        chosen = list(steps[first : last + 1 or None : self.time_stride]) if self.time_stride > 0 else []
        if not chosen:
            raise InputError(
                f"The time step range {first} to {last} with stride {self.time_stride} selects nothing. "
                f"Choose steps from 0 to {len(steps) - 1}, and a stride of 1 or more."
            )
        return chosen

    @property
    def thresholds(self) -> tuple[float, float]:
        return self.persistence_threshold, self.saddle_merge_threshold

    @property
    def comparison(self) -> Comparison:
        limits = {name: self.if_set(name) for name in ("engine", "memory_limit")}
        return Comparison(self.method, self.if_set("cost"), self.squared, self.normalized, **limits)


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
