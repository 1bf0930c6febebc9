"""The result of tracking, and what follows from it: lifetimes, splits and merges, the table of edits."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..trees.members import member_names
from ..trees.merge_tree import MergeTree
from .colors import NEUTRAL, feature_colors
from .linking import Link, Step


class Sightings(NamedTuple):
    """An entry per maximum, member by member, and within a member by feature."""

    member: np.ndarray
    node: np.ndarray
    feature: np.ndarray
    value: np.ndarray
    persistence: np.ndarray
    position: np.ndarray  #: (n, 3); zeros where a tree has none
    vertex: np.ndarray  #: -1 where a tree has none


@dataclass(frozen=True, eq=False)
class Tracking:
    """Feature ids for a list of trees. Arrays by feature are indexed by the id.

    Attributes
    ----------
    labels : list of int arrays
        `labels[k][node]` is the feature id of a node of tree k; -1 off the leaves.
    reference : int or None
        The member that an ensemble's ids come from.
    reach : float or None
        The reach used for tracking by position.
    steps : list of (member_a, member_b, Matching)
    """

    trees: list[MergeTree]
    labels: list[np.ndarray]
    matching: str
    reference: int | None
    reach: float | None
    steps: list[Step]
    links: list[Link]

    @cached_property
    def sightings(self) -> Sightings:
        parts = []
        for member, (tree, labels) in enumerate(zip(self.trees, self.labels)):
            nodes = tree.leaves[np.argsort(labels[tree.leaves])]
            vertex = np.full(len(nodes), -1) if tree.vertex is None else tree.vertex[nodes]
            columns = (labels, tree.value, tree.persistence, positions_3d(tree))
            parts.append((np.full(len(nodes), member), nodes, *(column[nodes] for column in columns), vertex))
        return Sightings(*map(np.concatenate, zip(*parts)))

    @cached_property
    def lifetime(self) -> np.ndarray:
        """In how many members each feature is seen."""
        return np.bincount(self.sightings.feature)

    @cached_property
    def by_feature(self) -> list[np.ndarray]:
        """For each feature, its entries in `sightings`."""
        return np.split(np.argsort(self.sightings.feature, kind="stable"), np.cumsum(self.lifetime)[:-1])

    @cached_property
    def birth(self) -> np.ndarray:
        """The first member of each feature."""
        return self.sightings.member[[entries[0] for entries in self.by_feature]]

    @cached_property
    def death(self) -> np.ndarray:
        """The last member of each feature."""
        return self.sightings.member[[entries[-1] for entries in self.by_feature]]

    @cached_property
    def length(self) -> np.ndarray:
        """How far each feature travels."""
        moves = (np.diff(self.sightings.position[entries], axis=0) for entries in self.by_feature)
        return np.array([np.linalg.norm(steps, axis=1).sum() for steps in moves])

    @cached_property
    def persistence(self) -> np.ndarray:
        """The greatest persistence of each feature."""
        greatest = np.zeros(len(self.lifetime))
        np.maximum.at(greatest, self.sightings.feature, self.sightings.persistence)
        return greatest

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
    def split_from(self) -> np.ndarray:
        """For a feature that appears in a sequence, the older one that its branch runs into; else -1."""
        return self._relatives(self.birth)

    @cached_property
    def merged_into(self) -> np.ndarray:
        """For a feature that vanishes from a sequence, the surviving one that its branch ran into; else -1."""
        return self._relatives(self.death)

    def _relatives(self, event: np.ndarray) -> np.ndarray:
        relative = np.full(len(event), -1)
        for member in np.unique(event) if self.reference is None else ():
            tree, form = self.trees[member], self.trees[member].normal
            ids = self.labels[member][form.leaf_source]
            lasts = event[ids] != member
            if not lasts.any():
                continue
            place, first_leaf = positions_3d(tree)[form.leaf_source], form.leaf_rank.copy()
            for node in np.flatnonzero(form.degree).tolist():
                first_leaf[node] = first_leaf[form.child_lists[node][0]]
            lasting_before = np.append(0, np.cumsum(lasts))
            for rank in np.flatnonzero(~lasts):
                node = form.leaves[rank]
                while lasting_before[form.leaf_rank[node] + 1] == lasting_before[first_leaf[node]]:
                    node = form.parent[node]
                # Several may lie beyond that saddle: the nearest, or without positions the highest.
                near = first_leaf[node] + np.flatnonzero(lasts[first_leaf[node] : form.leaf_rank[node] + 1])
                gaps = np.linalg.norm(place[near] - place[rank], axis=1)
                relative[ids[rank]] = ids[near[np.lexsort((-form.height[form.leaves[near]], gaps))[0]]]
        return relative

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
        """A row per maximum, feature by feature, with the columns of `feature_table` repeated."""
        seen, rows = self.sightings, np.concatenate(self.by_feature)
        columns = {"FeatureId": seen.feature, "MemberId": seen.member}
        columns.update(Name=np.array(member_names(self.trees))[seen.member], **dict(zip("XYZ", seen.position.T)))
        columns.update(Scalar=seen.value, Persistence=seen.persistence, VertexId=seen.vertex)
        columns.update(FeatureColor=np.array([f"#{bytes(color).hex()}" for color in self.colors])[seen.feature])
        columns.update({name: c[seen.feature] for name, c in self.feature_table().items() if name not in columns})
        return {name: c[rows[self.lifetime[seen.feature[rows]] >= minimum_lifetime]] for name, c in columns.items()}

    def edit_table(self) -> dict[str, np.ndarray]:
        """A row per edit of each mapping, then one per link of the second assignment."""
        rows = []
        for a, b, matching in self.steps:
            linked = set(map(tuple, matching.leaf_pairs.tolist()))
            for (leaf_a, saddle_a, leaf_b, saddle_b), cost in zip(matching.edits.tolist(), matching.costs):
                operation = "insert" if leaf_a < 0 else "delete" if leaf_b < 0 else "match"
                feature = self.labels[b][leaf_b] if leaf_a < 0 else self.labels[a][leaf_a]
                how = ""
                if (leaf_a, leaf_b) in linked:
                    how = self.matching if feature == self.labels[b][leaf_b] else "rejected"
                rows.append((a, b, leaf_a, saddle_a, leaf_b, saddle_b, feature, operation, how, cost))
        for a, leaf_a, b, leaf_b, how in self.links:
            rows.append((a, b, leaf_a, -1, leaf_b, -1, self.labels[b][leaf_b], "rejoin", how, 0.0))
        names = "MemberA MemberB LeafA SaddleA LeafB SaddleB FeatureId Operation Link Cost".split()  # noqa: SIM905
        return {name: np.array(column) for name, column in zip(names, zip(*rows))}

    def shown_labels(self, member: int, minimum_lifetime: int = 1) -> np.ndarray:
        """`labels[member]`, with -1 for the features seen in fewer members."""
        labels = self.labels[member]
        return np.where(self.lifetime[labels] >= minimum_lifetime, labels, -1)

    def sample_labels(self, member: int, nodes: np.ndarray, whole_branches: bool, minimum_lifetime: int) -> np.ndarray:
        """The features of samples that lie on the arcs of `nodes`: by elder-rule branch, or only at the peaks."""
        form = self.trees[member].normal
        labels = self.shown_labels(member, minimum_lifetime)[form.source[form.elder]]
        labels = labels if whole_branches else np.where(form.degree == 0, labels, -1)
        return np.append(labels[form.owner], -1).astype(np.int32)[nodes]


def positions_3d(tree: MergeTree) -> np.ndarray:
    places = np.zeros((len(tree.parent), 3))
    if tree.position is not None:
        places[:, : tree.position.shape[1]] = tree.position[:, :3]
    return places
