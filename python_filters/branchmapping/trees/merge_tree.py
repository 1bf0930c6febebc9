"""The merge tree that users hand in and get back."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import member_error, require_choice
from .branches import Branches, elder_branches
from .measures import SIZE, ArcSums, Probes
from .normal_form import NormalForm, normalise
from .validation import TREE_TYPES as TREE_TYPES
from .validation import check_connected, check_thresholds, checked_column, checked_period, checked_type

BOTH_TYPES = "split+join"
#: The kinds of region that are whole arcs.
ARC_REGIONS = ("peaks", "branches")


class MergeTree:
    """A split or join tree, with its nodes in any order.

    Parameters
    ----------
    parent : (n,) ints
        Each node's neighbour toward the root; -1 for the root.
    value : (n,) floats
        They rise toward the leaves in a split tree and fall in a join tree.
    position : (n, k) floats, optional
        Where each node lies; needed to track by position.
    vertex : (n,) ints, optional
        Each node's point in the mesh.
    tree_type : "split" or "join", optional
        Told from the values when left out.
    persistence_threshold : float
        Branches up to this persistence are ignored. In percent of the value range.
    saddle_merge_threshold : float
        A saddle at most this far above the next saddle toward the root merges into it, and chains of
        such saddles collapse. In percent of the value range.
    absolute_threshold : float, optional
        Branches up to this persistence are ignored as well. In the units of `value`.
    max_features : int, optional
        Of the other branches, only this many stay: the most persistent.
    name, fields
        The member's name and its field data (time, run, ...), for tables and messages.
    period : (k,) floats, optional
        For each axis of `position`, the length after which it repeats, or 0. None if no axis does.
    size : (n,) floats, optional
        The length, area or volume of the region of each node's arc toward the root.
    tie_rank : (n,) ints, optional
        Of equal values, the one with the greater rank counts as the higher. By default `vertex`.

    The thresholds leave `parent` and `value` as given; `compact` returns what remains as a tree.

    >>> tree = MergeTree(parent=[-1, 0, 1, 1], value=[0, 3, 10, 6])
    >>> tree.tree_type, tree.leaves.tolist(), tree.persistence.tolist()
    ('split', [2, 3], [0.0, 0.0, 10.0, 3.0])
    >>> tree.simplified(persistence_threshold=40).leaves.tolist()
    [2]
    """

    #: What the field's builder leaves here on request. Both last through `simplified` and `compact`.
    sums: ArcSums | None = None
    probes: Probes | None = None
    _normal: NormalForm | None

    def __init__(
        self,
        parent: ArrayLike,
        value: ArrayLike,
        position: ArrayLike | None = None,
        *,
        vertex: ArrayLike | None = None,
        tree_type: str | None = None,
        persistence_threshold: float = 0.0,
        saddle_merge_threshold: float = 0.0,
        name: str = "",
        fields: Mapping[str, Any] | None = None,
        period: ArrayLike | None = None,
        tie_rank: ArrayLike | None = None,
        absolute_threshold: float | None = None,
        max_features: int | None = None,
        size: ArrayLike | None = None,
    ) -> None:
        self.name = name
        self.fields = dict(fields or {})
        self.parent = checked_column(name, "parent", parent, np.int64, None)
        count = len(self.parent)
        self.value = checked_column(name, "value", value, np.float64, count)
        self.vertex = None if vertex is None else checked_column(name, "vertex", vertex, np.int64, count)
        self.position = None if position is None else checked_column(name, "position", position, np.float64, count, 2)
        self.period = checked_period(name, period, self.position)
        self._size = None if size is None else checked_column(name, "size", size, np.float64, count)
        if self._size is not None and self._size.min() < 0:
            raise member_error(name, f"size of node {self._size.argmin()} is negative. Give 0 or more.")
        self._tie_rank = (
            self.vertex if tie_rank is None else checked_column(name, "tie_rank", tie_rank, np.int64, count)
        )
        if self.value.any() and not 1e-140 < abs(self.value).max() < 1e140:
            raise member_error(
                name, f"values of size {abs(self.value).max():.3g} cannot be squared. Rescale the field."
            )
        check_connected(name, self.parent)
        self.tree_type = checked_type(name, self.parent, self.value, tree_type)
        self._set_thresholds(persistence_threshold, saddle_merge_threshold, absolute_threshold, max_features)
        self._branches: list[Branches] = []  # filled on demand, and shared with simplified copies

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<MergeTree{name}: {self.tree_type}, {len(self.parent)} nodes, {len(self.leaves)} leaves>"

    @property
    def value_range(self) -> float:
        return float(self.value.max() - self.value.min())

    @property
    def branches(self) -> Branches:
        """All branches, whatever the thresholds."""
        if not self._branches:
            self._branches.append(elder_branches(self.parent, self._height(), self.sign * self.tie_rank))
        return self._branches[0]

    @property
    def normal(self) -> NormalForm:
        """What remains under the thresholds, computed at the first use."""
        if self._normal is None:
            persistence, gap = (percent * self.value_range / 100 for percent in self.thresholds)
            surviving = self.branches.surviving(max(persistence, self.absolute_threshold or 0), self.max_features)
            self._normal = normalise(
                self.parent, self._height(), self.sign * self.tie_rank, self.branches, surviving, gap
            )
        return self._normal

    @property
    def has_thresholds(self) -> bool:
        return any((*self.thresholds, self.absolute_threshold, self.max_features))

    @property
    def leaves(self) -> np.ndarray:
        """The nodes that count as maxima (minima, in a join tree) under the thresholds, ascending."""
        return np.sort(self.normal.leaf_source)

    @property
    def persistence(self) -> np.ndarray:
        """For each node, the elder-rule persistence if it is one of `leaves`, else 0."""
        persistence = np.zeros(len(self.parent))
        persistence[self.normal.leaf_source] = self.normal.persistence
        return persistence

    def simplified(
        self,
        persistence_threshold: float = 0.0,
        saddle_merge_threshold: float = 0.0,
        *,
        absolute_threshold: float | None = None,
        max_features: int | None = None,
    ) -> MergeTree:
        """The same nodes under other thresholds."""
        tree = copy.copy(self)
        wanted = persistence_threshold, saddle_merge_threshold, absolute_threshold, max_features
        if wanted != (*self.thresholds, self.absolute_threshold, self.max_features):
            tree._set_thresholds(*wanted)
        return tree

    def compact(self) -> MergeTree:
        """A tree of only the nodes that remain under the thresholds, with the root last."""
        normal = self.normal
        tree = MergeTree(
            np.append(np.where(normal.parent < 0, len(normal), normal.parent), -1),
            self.value[normal.source],
            None if self.position is None else self.position[normal.source],
            vertex=None if self.vertex is None else self.vertex[normal.source],
            tree_type=self.tree_type,
            name=self.name,
            fields=self.fields,
            period=self.period,
            size=None if self._size is None else np.bincount(normal.owner, self._size, len(normal) + 1),
            tie_rank=None if self._tie_rank is None else self._tie_rank[normal.source],
        )
        if self.sums is not None:
            tree.sums = self.sums.regrouped(normal.owner, tree.places(np.append(normal.elder, -1)))
        if self.probes is not None:
            tree.probes = Probes(self.probes[0], np.append(normal.owner, -1).astype(np.int32)[self.probes[1]])
        return tree

    def region_leaves(self, regions: str = "peaks") -> np.ndarray:
        """For each node, the one of `leaves` whose region holds its arc, or -1.

        "peaks" reach down to the first saddle that remains, and "branches" to the end of the elder-rule branch.
        """
        require_choice("regions", regions, ARC_REGIONS)
        normal = self.normal
        leaf = normal.source[normal.elder]
        return (leaf if regions == "branches" else np.where(normal.degree == 0, leaf, -1))[normal.owner]

    def measures(self, regions: str = "peaks") -> dict[str, np.ndarray] | None:
        """Size, Integral, Mean, centroid and bounds of the region of each of `leaves`; None if it was not measured."""
        leaf = self.region_leaves(regions)
        if self.sums is None:
            return None
        row = np.full(len(self.parent) + 1, -1)
        row[self.leaves] = np.arange(len(self.normal.leaves))
        return self.sums.regrouped(row[leaf], self.places(self.leaves)).columns()

    def arc_sizes(self) -> np.ndarray | None:
        """For each node of `normal`, the size of its arc's region and of those that it absorbed, if known."""
        size = self.sums.table[SIZE] if self._size is None and self.sums is not None else self._size
        return None if size is None else np.bincount(self.normal.owner, size, len(self.normal))

    def places(self, nodes: np.ndarray) -> np.ndarray:
        """The x, y and z of these nodes; 0 where the tree has none."""
        places = np.zeros((len(nodes), 3))
        if self.position is not None:
            places[:, : self.position.shape[1]] = self.position[nodes, :3]
        return places

    def _set_thresholds(
        self, persistence: float, saddle_merge: float, absolute: float | None, most: int | None
    ) -> None:
        check_thresholds(persistence, saddle_merge, absolute, most)
        self.thresholds = (persistence, saddle_merge)
        self.absolute_threshold, self.max_features = absolute, most
        self._normal = None

    def _height(self) -> np.ndarray:
        return self.sign * self.value + 0.0  # adding zero turns -0.0 into 0.0

    @property
    def sign(self) -> int:
        """Values times this rise toward the leaves."""
        return 1 if self.tree_type == "split" else -1

    @property
    def tie_rank(self) -> np.ndarray:
        """What orders equal values without looking at node numbers: the vertex, as in TTK, or the place."""
        if self._tie_rank is not None:
            return self._tie_rank
        if self.position is not None:
            return np.argsort(np.lexsort(self.position.T))
        return np.zeros(len(self.parent), np.int64)
