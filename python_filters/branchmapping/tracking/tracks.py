"""The result of tracking, and what follows from it: lifetimes, splits and merges, the tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..trees.members import member_names, member_times
from ..trees.merge_tree import MergeTree
from .colors import NEUTRAL, feature_colors
from .events import Events, Kin, events, kin
from .polylines import Polylines, polylines, shortest
from .records import Link, Links, Step, edit_table
from .sightings import Sightings, Walk, periods_3d, positions_3d, sightings, walk

__all__ = ["Sightings", "Tracking", "positions_3d"]


@dataclass(frozen=True, eq=False)
class Tracking:
    """Feature ids for a list of trees. Arrays by feature are indexed by the id. A track is a feature in one run.

    Attributes
    ----------
    labels : list of int arrays
        `labels[k][node]` is the feature id of a node of tree k; -1 off the leaves, and throughout a constant tree.
    reference : int or None
        The member that an ensemble's ids come from.
    reach : float or None
        The reach used for tracking by position.
    steps : list of (member_a, member_b, Matching)
    links : sequence of (member_a, leaf_a, member_b, leaf_b, how)
        The links that the mappings in `steps` do not hold.
    times : float array
        Of each member.
    runs : list of int arrays
        The members of each run. An ensemble is one run.
    confidence : list of float arrays
        Like `labels`: the probability that the link into a node is right; NaN without one, and under "topology".
    """

    trees: list[MergeTree]
    labels: list[np.ndarray]
    matching: str
    reference: int | None
    reach: float | None
    steps: list[Step]
    links: Sequence[Link]
    times: np.ndarray = None  # type: ignore[assignment]
    runs: list[np.ndarray] = None  # type: ignore[assignment]
    confidence: list[np.ndarray] = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        if self.times is None:
            object.__setattr__(self, "times", member_times(self.trees))
        if self.runs is None:
            object.__setattr__(self, "runs", [np.arange(len(self.trees))])
        if self.confidence is None:
            object.__setattr__(self, "confidence", [np.full(len(labels), np.nan) for labels in self.labels])

    @cached_property
    def sightings(self) -> Sightings:
        return sightings(self.trees, self.labels, self.confidence)

    @cached_property
    def _walk(self) -> Walk:
        return walk(self.sightings, self.runs)

    @cached_property
    def lifetime(self) -> np.ndarray:
        """In how many members each feature is seen."""
        return np.bincount(self.sightings.feature)

    @cached_property
    def by_feature(self) -> list[np.ndarray]:
        """For each feature, its entries in `sightings`."""
        return np.split(np.argsort(self.sightings.feature, kind="stable"), np.cumsum(self.lifetime))[:-1]

    @cached_property
    def tracks(self) -> list[np.ndarray]:
        """For each row of `track_table`, its entries in `sightings`."""
        return np.split(self._walk.order, self._walk.ends)[:-1]

    @cached_property
    def birth(self) -> np.ndarray:
        """The first member of each feature."""
        return self._over_runs(np.minimum, "Birth")

    @cached_property
    def death(self) -> np.ndarray:
        """The last member of each feature."""
        return self._over_runs(np.maximum, "Death")

    @cached_property
    def length(self) -> np.ndarray:
        """How far each feature travels, in all runs together."""
        return self._over_runs(np.add, "Length")

    @cached_property
    def persistence(self) -> np.ndarray:
        """The greatest persistence of each feature."""
        return self._over_runs(np.maximum, "Persistence")

    @cached_property
    def split_from(self) -> np.ndarray:
        """For a feature that appears in a sequence, the older one that its branch runs into; else -1."""
        return self._in_first_run_with_one("SplitFrom")

    @cached_property
    def merged_into(self) -> np.ndarray:
        """For a feature that vanishes from a sequence, the surviving one that its branch ran into; else -1."""
        return self._in_first_run_with_one("MergedInto")

    def _over_runs(self, combine: np.ufunc, column: str) -> np.ndarray:
        first_tracks = np.flatnonzero(np.diff(self._by_track["FeatureId"], prepend=-1))
        return combine.reduceat(self._by_track[column], first_tracks)

    def _in_first_run_with_one(self, column: str) -> np.ndarray:
        relative, found = np.full(len(self.lifetime), -1), self._by_track[column] >= 0
        features, first = np.unique(self._by_track["FeatureId"][found], return_index=True)
        relative[features] = self._by_track[column][found][first]
        return relative

    @cached_property
    def colors(self) -> np.ndarray:
        """(features, 3) uint8."""
        return feature_colors([self.sightings.member[entries] for entries in self.by_feature], self.persistence)

    def colors_of(self, ids: np.ndarray) -> np.ndarray:
        """The colours of feature ids; grey for -1."""
        return self._palette[ids]

    @cached_property
    def _palette(self) -> np.ndarray:
        return np.vstack([self.colors, NEUTRAL])

    @cached_property
    def _kin(self) -> tuple[Kin, Kin]:
        ends = (self._walk.first, self._walk.last)
        before, after = (kin(self.trees, self.sightings, end[: None if self.reference is None else 0]) for end in ends)
        return before, after

    @cached_property
    def events(self) -> Events:
        """The splits and merges: the births and deaths at which a feature touches another that goes on."""
        return events(self.sightings, self._walk, *self._kin)

    @cached_property
    def _by_track(self) -> dict[str, np.ndarray]:
        seen, path = self.sightings, self._walk
        place, starts = seen.position[path.order], path.ends - path.sizes
        moves = shortest(np.diff(place, axis=0, prepend=place[:1]), periods_3d(self.trees)[seen.member[path.order]])
        moves[starts] = 0
        split_from, merged_into = (np.append(seen.feature, -1)[related.relative] for related in self._kin)
        return {
            "FeatureId": seen.feature[path.first],
            "Birth": seen.member[path.first],
            "Death": seen.member[path.last],
            "Lifetime": path.sizes,
            "Length": np.add.reduceat(np.linalg.norm(moves, axis=1), starts),
            "Persistence": np.maximum.reduceat(seen.persistence[path.order], starts),
            "SplitFrom": split_from[path.first],
            "MergedInto": merged_into[path.last],
            "RunId": path.run[path.first],
            "Confidence": np.fmin.reduceat(seen.confidence[path.order], starts),
        }

    def track_table(self) -> dict[str, np.ndarray]:
        """A row per feature and run: the columns of `feature_table` within that run, and its weakest link."""
        return dict(self._by_track)

    def feature_table(self) -> dict[str, np.ndarray]:
        """A row per feature."""
        return {
            "FeatureId": np.arange(len(self.lifetime)),
            "Birth": self.birth,
            "Death": self.death,
            "Lifetime": self.lifetime,
            "Length": self.length,
            "Persistence": self.persistence,
            "SplitFrom": self.split_from,
            "MergedInto": self.merged_into,
        }

    def sighting_table(self, minimum_lifetime: int = 1) -> dict[str, np.ndarray]:
        """A row per maximum, track by track, with the columns of `track_table` repeated."""
        seen, (rows, tracks) = self.sightings, self._shown(minimum_lifetime)
        columns = {"FeatureId": seen.feature, "MemberId": seen.member}
        columns.update(Name=np.array(member_names(self.trees))[seen.member], **dict(zip("XYZ", seen.position.T)))
        columns.update(Scalar=seen.value, Persistence=seen.persistence, VertexId=seen.vertex)
        columns.update(FeatureColor=np.array([f"#{bytes(color).hex()}" for color in self.colors], str)[seen.feature])
        table = {name: column[rows] for name, column in columns.items()}
        table.update({name: column[tracks] for name, column in self._by_track.items() if name not in table})
        own = {"Confidence": seen.confidence, "Time": self.times[seen.member], **seen.measures}
        return {**table, **{name: column[rows] for name, column in own.items()}}

    def event_table(self) -> dict[str, np.ndarray]:
        """A row per split or merge, at the first or last sighting of the feature that appears or vanishes."""
        seen, (kind, own, other) = self.sightings, self.events
        table = {"Event": kind, "FeatureId": seen.feature[own], "OtherId": seen.feature[other]}
        table.update(MemberId=seen.member[own], Time=self.times[seen.member[own]])
        return {**table, **dict(zip("XYZ", seen.position[own].T)), "RunId": self._walk.run[own]}

    def edit_table(self) -> dict[str, np.ndarray]:
        """A row per edit of each mapping, then one per link that no mapping made."""
        return edit_table(self.steps, Links.of(self.links), self.labels, self.confidence, self.matching)

    def polylines(self, minimum_lifetime: int = 1, unwrap: bool = False) -> Polylines:
        """The tracks as lines. At a periodic border they are cut, or with `unwrap` run on beyond it."""
        seen, (rows, tracks) = self.sightings, self._shown(minimum_lifetime)
        return polylines(tracks, rows, seen.position[rows], periods_3d(self.trees)[seen.member[rows]], unwrap)

    def _shown(self, minimum_lifetime: int) -> tuple[np.ndarray, np.ndarray]:
        """Entries in `sightings`, track by track, and the track of each."""
        path = self._walk
        shown = self.lifetime[self.sightings.feature[path.order]] >= minimum_lifetime
        return path.order[shown], np.repeat(np.arange(len(path.sizes)), path.sizes)[shown]

    def shown_labels(self, member: int, minimum_lifetime: int = 1) -> np.ndarray:
        """`labels[member]`, with -1 for the features seen in fewer members."""
        labels = self.labels[member]
        return np.where(np.append(self.lifetime, 0)[labels] >= minimum_lifetime, labels, -1)

    def sample_labels(self, member: int, nodes: np.ndarray, whole_branches: bool, minimum_lifetime: int) -> np.ndarray:
        """The features of samples that lie on the arcs of `nodes`: by elder-rule branch, or only at the peaks."""
        form = self.trees[member].normal
        labels = self.shown_labels(member, minimum_lifetime)[form.source[form.elder]]
        labels = labels if whole_branches else np.where(form.degree == 0, labels, -1)
        return np.append(labels[form.owner], -1).astype(np.int32)[nodes]
