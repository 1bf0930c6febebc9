"""The merge tree that users hand in and get back."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, member_error, require_choice
from .branches import Branches, elder_branches
from .measures import SIZE, ArcSums, Probes
from .normal_form import NormalForm, normalise
from .pointers import depths

TREE_TYPES = ("split", "join")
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
        self.parent = self._column("parent", parent, np.int64, None)
        self.value = self._column("value", value, np.float64, len(self.parent))
        self.vertex = None if vertex is None else self._column("vertex", vertex, np.int64, len(self.parent))
        self.position = (
            None if position is None else self._column("position", position, np.float64, len(self.parent), 2)
        )
        self.period = self._period(period)
        self._size = None if size is None else self._column("size", size, np.float64, len(self.parent))
        if self._size is not None and self._size.min() < 0:
            raise self._error(f"size of node {self._size.argmin()} is negative. Give 0 or more.")
        self._tie_rank = (
            self.vertex if tie_rank is None else self._column("tie_rank", tie_rank, np.int64, len(self.parent))
        )
        if self.value.any() and not 1e-140 < abs(self.value).max() < 1e140:
            raise self._error(f"values of size {abs(self.value).max():.3g} cannot be squared. Rescale the field.")
        self._check_connected()
        self.tree_type = self._direction(tree_type)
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
            self._branches.append(elder_branches(self.parent, self._height(), self._sign * self.tie_rank))
        return self._branches[0]

    @property
    def normal(self) -> NormalForm:
        """What remains under the thresholds, computed at the first use."""
        if self._normal is None:
            persistence, gap = (percent * self.value_range / 100 for percent in self.thresholds)
            surviving = self.branches.surviving(max(persistence, self.absolute_threshold or 0), self.max_features)
            self._normal = normalise(
                self.parent, self._height(), self._sign * self.tie_rank, self.branches, surviving, gap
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
        return self._sign * self.value + 0.0  # adding zero turns -0.0 into 0.0

    @property
    def _sign(self) -> int:
        return 1 if self.tree_type == "split" else -1

    @property
    def tie_rank(self) -> np.ndarray:
        """What orders equal values without looking at node numbers: the vertex, as in TTK, or the place."""
        if self._tie_rank is not None:
            return self._tie_rank
        if self.position is not None:
            return np.argsort(np.lexsort(self.position.T))
        return np.zeros(len(self.parent), np.int64)

    def _error(self, problem: str) -> InputError:
        return member_error(self.name, problem)

    def _column(self, label: str, given: ArrayLike, dtype: type, count: int | None, ndim: int = 1) -> np.ndarray:
        try:
            raw = np.asarray(given)
            if raw.dtype.kind == "c" or np.ma.is_masked(given):
                raise TypeError("some are complex or masked")
            numbers = raw if raw.dtype.kind in "iu" else raw.astype(np.float64)
        except (TypeError, ValueError) as error:
            raise self._error(f"{label} must hold real numbers ({error}).") from error
        if ndim == 2 and numbers.ndim == 1:
            numbers = numbers[:, None]
        if numbers.ndim != ndim or numbers.size == 0 or count not in (None, len(numbers)):
            nodes = "" if count is None else f" ({count})"
            raise self._error(f"{label} has shape {numbers.shape}. Give one entry per node{nodes}.")
        if not np.isfinite(numbers).all():
            node = np.argwhere(~np.isfinite(numbers))[0, 0]
            raise self._error(f"{label} of node {node} is NaN or infinite. Remove the node or make it finite.")
        column: np.ndarray = numbers.astype(dtype)
        if dtype is np.int64 and (column != numbers).any():
            raise self._error(f"{label} holds fractions. Give whole numbers.")
        column.flags.writeable = False
        return column

    def _period(self, given: ArrayLike | None) -> np.ndarray | None:
        if given is None:
            return None
        axes = 0 if self.position is None else self.position.shape[1]
        try:
            period = np.array(given, float, ndmin=1)
        except (TypeError, ValueError):
            period = np.full(1, np.nan)
        if period.any() and (period.shape != (axes,) or not (np.isfinite(period) & (period >= 0)).all()):
            raise self._error(
                f"the period is {given!r}. Give positions, and for each of their axes a length, or 0 if it has none."
            )
        period.flags.writeable = False
        return period if period.any() else None

    def _check_connected(self) -> None:
        parent, count = self.parent, len(self.parent)
        stray = np.flatnonzero((parent < -1) | (parent >= count))
        if len(stray):
            raise self._error(
                f"not a tree: node {stray[0]} has parent {parent[stray[0]]}. Use 0 to {count - 1}, or -1 for the root."
            )
        roots = np.flatnonzero(parent == -1)
        if len(roots) != 1:
            raise self._error(f"not a tree: it has {len(roots)} roots. Give exactly one node the parent -1.")
        if ((parent > np.arange(count)) | (parent == roots[0]) | (parent < 0)).all():
            return  # as in the trees of fields, where it saves the long way
        lost = np.flatnonzero(depths(parent) < 0)
        if len(lost):
            raise self._error(f"not a tree: the parents of node {lost[0]} run in a cycle. Make them lead to the root.")

    def _direction(self, stated: str | None) -> str:
        nodes = np.flatnonzero(self.parent >= 0)
        above, below = self.value[nodes], self.value[self.parent[nodes]]
        rising, falling = nodes[above > below], nodes[above < below]
        if len(rising) and len(falling):
            raise self._error(
                f"not a merge tree: node {rising[0]} is higher than its parent, but node {falling[0]} is "
                "lower. Give a split tree or a join tree, not a contour tree."
            )
        found = "join" if len(falling) else "split" if len(rising) else stated or "split"
        if stated is not None:
            require_choice("tree_type", stated, TREE_TYPES)
            if stated != found:
                raise self._error(f"it is a {found} tree, not a {stated} tree. Choose the tree type {found!r}.")
        return found


def check_thresholds(persistence: float, saddle_merge: float, absolute: float | None, most: int | None) -> None:
    check_percent("persistence", persistence)
    check_percent("saddle merge", saddle_merge)
    if absolute is not None and not (isinstance(absolute, Real) and 0 <= absolute < np.inf):
        raise InputError(f"The absolute threshold is {absolute}. Give 0 or more, in the units of the field.")
    if most is not None and not (isinstance(most, Integral) and most >= 1):
        raise InputError(f"The greatest number of features is {most}. Give a whole number, 1 or more.")


def check_percent(option: str, percent: Any) -> None:
    if percent is None or isinstance(percent, str) or not 0 <= percent <= 100:
        raise InputError(f"The {option} threshold is {percent}. Give it in percent of the value range, 0 to 100.")
