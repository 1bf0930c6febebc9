"""From the trees of a series to its matrix and its tracking."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..datasets.member import Built, Member
from ..datasets.outputs.scene import shown_features, shown_ids
from ..distances.matrix.all_pairs import compute_matrix
from ..distances.matrix.cache import MatrixCache
from ..distances.matrix.combined import weighted_parts
from ..distances.pairwise import MappingCache
from ..ensembles.clustering import analysis_columns
from ..ensembles.member_table import member_table
from ..fields.regions import sample_leaves
from ..runtime.progress import Progress
from ..runtime.ranks import Communicator, OneProcess, on_each
from ..tracking.tracker import track
from ..tracking.tracks import Tracking
from ..trees.merge_tree import ARC_REGIONS, BOTH_TYPES, MergeTree
from ..trees.thresholds import AUTO, Thresholds
from .measuring import sighting_measures
from .memo import Memo
from .options import COMPARING, TRACKING, Options
from .series import Series
from .waiting import announce_comparison


class Study:
    """Computes on demand, and from one call to the next only what changed.

    `trees` are under the thresholds, and `level` is the absolute one that they share, if any.
    """

    def __init__(self, comm: Communicator | None = None) -> None:
        self.comm = comm or OneProcess()
        self.step = 0  # the one that a filter last showed
        self._memo = Memo()
        self._matrices = {"split": MatrixCache(), "join": MatrixCache()}
        self._mappings: MappingCache = {}

    def use(self, series: Series, options: Options) -> None:
        self.series, self.options = series, options.effective()
        thresholds = options.thresholds
        self.trees, self.joins, self.level = self._memo.get(
            "trees", (series, thresholds), lambda: _simplified(series, thresholds)
        )

    def threshold_note(self) -> str:
        """What `auto` chose, in words; empty without it."""
        if self.options.thresholds.persistence != AUTO:
            return ""
        counts = [len(tree.leaves) if tree.value_range else 0 for tree in self.trees]
        left = " to ".join(map(str, sorted({min(counts), max(counts)})))
        return (
            f"The automatic threshold is {self.level:g}, which leaves {left} features per member. "
            "Set it as the absolute threshold to keep it."
        )

    def announce(self, matrix: bool, tracking: bool) -> float:
        """Warn of a long job, or refuse one over the time limit, unless it is done. Returns its seconds."""
        options, matrix = self.options, matrix or (tracking and self._needs_medoid)

        def estimate() -> float:
            return announce_comparison(self.trees, self.joins, options, self.comm.size, matrix, tracking)

        return self._memo.get("seconds", (self.matrix_key, matrix, tracking), lambda: on_each(self.comm, estimate))

    @property
    def _needs_medoid(self) -> bool:
        return self.options.order == "ensemble" and self.options.value("reference") is None

    @property
    def matrix_key(self) -> tuple[Any, ...]:
        return self.trees, self.joins, self.options.comparison, self.options.join_weight

    def table(self, matrix: np.ndarray | None) -> dict[str, np.ndarray]:
        """A row per member."""
        return member_table(self.trees, matrix, self.analysis())

    def shown(self) -> np.ndarray:
        """By id, whether a feature is picked and lives long enough."""
        return shown_features(self.tracking(), self.options.minimum_lifetime, self.options.feature_ids)

    def visit(self, numbers: Collection[int], alone: bool = False) -> Iterator[tuple[int, Member, Built]]:
        """`Series.visit`, at no more cost than the regions need. Yields nothing if there are no meshes."""
        return self.series.visit(numbers if self.series.has_meshes else (), alone, self.options.regions in ARC_REGIONS)

    def leaves(self, number: int, built: Built) -> np.ndarray:
        """For each sample of a member that `visit` gave, the maximum whose region holds it, or -1."""
        return sample_leaves(self.trees[number], built[1], self.options.regions, self.options.region_level)

    def measures(self, progress: Progress = None) -> dict[str, np.ndarray]:
        """Of the region of each of the tracking's sightings. All ranks call this."""
        chosen = self.series, self.tracking(), self.options.regions, self.options.region_level
        return self._memo.get("measures", chosen, lambda: sighting_measures(*chosen, progress))

    def labels(self, number: int, built: Built) -> np.ndarray:
        """Like `leaves`, but the ids of the features that are shown."""
        ids = shown_ids(self.tracking().labels[number], self.shown())
        return sample_leaves(self.trees[number], built[1], self.options.regions, self.options.region_level, ids)

    def matrix(self, progress: Progress = None, checkpoint: Path | None = None) -> np.ndarray:
        def compute() -> np.ndarray:
            options, parts = self.options, {"split": (1.0, self.trees, self.options.comparison)}
            if options.tree_type == BOTH_TYPES:
                parts = weighted_parts(self.trees, self.joins, options.join_weight, options.comparison)
            total: Any = 0.0
            for kind, (weight, trees, comparison) in parts.items():
                file = checkpoint and checkpoint_files(checkpoint, options)[kind]
                cache, threads = self._matrices[kind], options.value("threads")
                total += weight * compute_matrix(trees, comparison, threads, progress, cache, file, self.comm)
            return total  # type: ignore[no-any-return]

        return self._memo.get("matrix", self.matrix_key, compute)

    def analysis(self) -> dict[str, np.ndarray]:
        """The optional columns of the matrix table."""
        settings = (self.options.value("clusters"), self.options.order == "sequence")
        if not self.options.analyse_matrix:
            return {}
        return self._memo.get(
            "analysis", (self.matrix_key, settings), lambda: analysis_columns(self.matrix(), *settings)
        )

    def tracking(self, progress: Progress = None) -> Tracking:
        options = self.options
        chosen = options.given(COMPARING, TRACKING)
        needs_medoid = self._needs_medoid

        def compute() -> Tracking:
            others = {name: options.value(name) for name in ("engine", "memory_limit")}
            others.update(
                matrix=self.matrix(progress) if needs_medoid else None, progress=progress, cache=self._mappings
            )
            return on_each(self.comm, lambda: track(self.trees, **chosen, **others))

        return self._memo.get("tracking", (self.matrix_key if needs_medoid else self.trees, chosen), compute)


def _simplified(series: Series, thresholds: Thresholds) -> tuple[list[MergeTree], list[MergeTree], float | None]:
    """The second trees of `split+join` take the level of the first, so that one number reproduces both."""
    trees, level = thresholds.apply(series.trees)
    percent = 0.0 if thresholds.persistence == AUTO else thresholds.persistence
    fixed = dataclasses.replace(thresholds, persistence=percent, absolute=level, series_percent=None)
    return trees, fixed.apply(series.joins)[0], level


def checkpoint_files(checkpoint: Path, options: Options) -> dict[str, Path]:
    """The file of each matrix."""
    second = {"join": Path(f"{checkpoint}.join")} if options.tree_type == BOTH_TYPES else {}
    return {"split": checkpoint, **second}
