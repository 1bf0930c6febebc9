"""The four kinds of summary. xml/ describes the fields of each."""

from __future__ import annotations

import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...datasets.outputs.captions import member_captions
from ...datasets.outputs.scene import Scene
from ...datasets.outputs.summaries import charts
from ...datasets.outputs.summaries.figures import node_table
from ...datasets.outputs.summaries.report import Report
from ...ensembles.barycenter import Barycenter, barycenter
from ...ensembles.clustering import split_columns
from ...ensembles.key_frames import KeyFrames as Frames
from ...ensembles.key_frames import key_frames
from ...ensembles.kmeans import KMeans, kmeans
from ...ensembles.member_table import member_table
from ...ensembles.self_similarity import SelfSimilarity as Similarity
from ...ensembles.self_similarity import self_similarity
from ...ensembles.supertree import Supertree, supertree
from ...errors import BranchMappingWarning, InputError, require_choice
from ...runtime.progress import Progress
from ...tracking.tracker import track
from ...tracking.tracks import Tracking
from ..options import COMPARING, Options, property_name
from ..study import Study
from .meshes import Meshes, group_meshes, member_meshes, share_meshes

_KNOWN = ("method", "cost", "squared", "normalized")
_SEARCHES = {"auto": None, "exhaustive": True, "greedy": False}


class Summary(ABC):
    """The settings of one summary. `step` is the time step that is shown."""

    def key(self, study: Study, step: int) -> Any:
        """All that `compute` depends on, beside the study."""
        return self

    @abstractmethod
    def compute(self, study: Study, step: int, progress: Progress) -> Any: ...

    @abstractmethod
    def report(self, study: Study, step: int, result: Any) -> Report: ...

    @abstractmethod
    def meshes(self, study: Study, step: int, result: Any, alone: bool) -> Meshes:
        """All ranks call this, unless one does `alone`."""


@dataclass(frozen=True)
class SummaryTree(Summary):
    kind: str = "supertree"
    minimum_frequency: float = 0.0
    point_shares: str = "auto"
    supertree_position_weight: float = 1.0

    def key(self, study: Study, step: int) -> Any:
        return self.kind, self.supertree_position_weight

    def compute(self, study: Study, step: int, progress: Progress) -> Supertree | Barycenter:
        require_choice("Kind", self.kind, ("supertree", "barycenter"))
        options = study.options
        shared = {"threads": options.value("threads"), "progress": progress}
        if self.kind == "barycenter":
            return barycenter(study.trees, **_comparing(study), **shared)
        costs = {name: options.value(name) for name in ("cost", "squared") if options.method == "branch"}
        return supertree(
            study.trees, position_weight=self.supertree_position_weight, **costs, **_resources(study), **shared
        )

    def report(self, study: Study, step: int, result: Supertree | Barycenter) -> Report:
        if not 0 <= self.minimum_frequency <= 100:
            raise InputError(f"The minimum frequency is {self.minimum_frequency}. Give it in percent, 0 to 100.")
        tracking, nodes = study.tracking(), result.nodes
        own = node_table(charts.tree_figure(result, tracking), nodes, result.members)
        digits = len(str(len(nodes) - 1))
        members = {f"Member{number:0{digits}}": row[own["NodeId"]] for number, row in enumerate(nodes)}
        return Report(charts.summary_chart(result, tracking, self.minimum_frequency), {**own, **members}, [own])

    def meshes(self, study: Study, step: int, result: Supertree | Barycenter, alone: bool) -> Meshes:
        require_choice("PointShares", self.point_shares, ("auto", "on", "off"))
        # A filter has the meshes of one time step at hand, and would have to read the others again.
        is_wanted = self.point_shares == "on" or (
            self.point_shares == "auto" and (alone or len(study.series.steps) == 1)
        )
        return (
            share_meshes(study, result, self.point_shares == "on", alone)
            if is_wanted
            else member_meshes(study, {}, alone)
        )


@dataclass(frozen=True)
class ClusterCenters(Summary):
    count: int = 0

    def compute(self, study: Study, step: int, progress: Progress) -> KMeans:
        threads = study.options.value("threads")
        return kmeans(study.trees, self.count or None, **_comparing(study), threads=threads, progress=progress)

    def report(self, study: Study, step: int, result: KMeans) -> Report:
        count, tracking = len(result.labels), study.tracking()
        columns = {"Cluster": result.labels, "Distance": result.distances[np.arange(count), result.labels]}
        columns["IsNearest"] = np.isin(range(count), _nearest(result)).astype(np.uint8)
        columns.update({f"Center{label}": column for label, column in enumerate(result.distances.T)})
        columns.update(Silhouette=np.full(count, result.silhouette), **split_columns(result.best_split))
        figures = zip(charts.center_figures(result, tracking), result.centers)
        trees = [node_table(figure, center.nodes, center.members) for figure, center in figures]
        return Report(charts.cluster_chart(result, tracking), member_table(study.trees, None, columns), trees)

    def meshes(self, study: Study, step: int, result: KMeans, alone: bool) -> Meshes:
        return member_meshes(
            study, {number: f"Cluster {label}" for label, number in enumerate(_nearest(result))}, alone
        )


@dataclass(frozen=True)
class KeyFrames(Summary):
    count: int = 0
    search: str = "auto"

    def compute(self, study: Study, step: int, progress: Progress) -> Frames:
        require_choice("Search", self.search, _SEARCHES)
        exhaustive = _SEARCHES[self.search]
        return key_frames(
            study.trees, self.count or None, **_comparing(study), exhaustive=exhaustive, progress=progress
        )

    def report(self, study: Study, step: int, result: Frames) -> Report:
        count = len(result.errors)
        columns = {"IsKeyFrame": np.isin(range(count), result.frames).astype(np.uint8), "Error": result.errors}
        columns.update(Before=result.between[:, 0], After=result.between[:, 1])
        columns["IsOptimal"] = np.full(count, result.is_optimal, np.uint8)
        return Report(charts.key_frame_chart(result, study.tracking()), member_table(study.trees, None, columns))

    def meshes(self, study: Study, step: int, result: Frames, alone: bool) -> Meshes:
        captions = member_captions(study.trees)
        return member_meshes(study, {number: captions[number] for number in result.frames.tolist()}, alone)


@dataclass(frozen=True)
class SelfSimilarity(Summary):
    member: int = -1
    tolerance: float = 10.0
    minimum_height: float = 5.0

    def key(self, study: Study, step: int) -> Any:
        return self._number(study, step), self.tolerance, self.minimum_height

    def compute(self, study: Study, step: int, progress: Progress) -> Similarity:
        options = _comparing(study)
        del options["normalized"]  # its one method is refused
        tree = study.trees[self._number(study, step)]
        return self_similarity(tree, self.tolerance, self.minimum_height, **options, progress=progress)

    def report(self, study: Study, step: int, result: Similarity) -> Report:
        number = self._number(study, step)
        chart = charts.similarity_chart(result, _tracking(study), number, member_captions(study.trees)[number])
        return Report(chart, result.table())

    def meshes(self, study: Study, step: int, result: Similarity, alone: bool) -> Meshes:
        number = self._number(study, step)
        return group_meshes(study, number, result, charts.group_colors(result, _tracking(study), number), alone)

    def _number(self, study: Study, step: int) -> int:
        if not -1 <= self.member < len(study.trees):
            raise InputError(f"There is no member {self.member}. Choose from 0 to {len(study.trees) - 1}.")
        return self.member if self.member >= 0 else next(iter(study.series.shown_at(step)), 0)


def scene_for(study: Study) -> Scene:
    """The members in place, with their tracked features."""
    tracking, count = _tracking(study), len(study.trees)
    shown = study.shown() if count > 1 else np.ones(len(tracking.colors), bool)
    return Scene(tracking, tracking.colors, shown, np.zeros((count, 3)), study.series.size, ())


def _tracking(study: Study) -> Tracking:
    """The command `self-similarity` also takes one member alone."""
    return study.tracking() if len(study.trees) > 1 else track(study.trees * 2)


def _nearest(clusters: KMeans) -> Sequence[int]:
    """The member of each cluster that is nearest to its centre."""
    is_own = clusters.labels[:, None] == np.arange(len(clusters.centers))
    return np.where(is_own, clusters.distances, np.inf).argmin(axis=0).tolist()


def _resources(study: Study) -> Mapping[str, Any]:
    if study.joins:
        warnings.warn(
            "A summary is of one type of tree. This one is of the split trees.", BranchMappingWarning, stacklevel=2
        )
    return {name: study.options.value(name) for name in ("engine", "memory_limit")}


def _comparing(study: Study) -> dict[str, Any]:
    options = study.options
    for name in options.of(COMPARING):
        if name not in _KNOWN and getattr(options, name) != getattr(Options, name):
            raise InputError(f"This summary does not support {property_name(name)}. Leave that at its default.")
    return {**{name: options.value(name) for name in _KNOWN}, **_resources(study)}
