"""One tree that holds the features of all members."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ..distances.comparison import Comparison
from ..distances.costs import CostFunction
from ..distances.matrix.all_pairs import compute_matrix
from ..distances.solvers.traceback import first_best, rounded
from ..errors import InputError, require_choice
from ..runtime.progress import Progress
from ..trees.members import member_label
from ..trees.merge_tree import ARC_REGIONS, MergeTree
from .alignment import Alignment
from .means.ordered_fit import root_first, tree_fit
from .regions import Shares, arcs_of
from .support.moments import node_places, node_values
from .support.pace import Pace
from .support.roster import Roster


@dataclass(frozen=True, eq=False)
class Supertree:
    """A feature is a leaf of `tree`. All arrays have an entry per node, leaf or not.

    Attributes
    ----------
    tree : MergeTree
        Its values are `mean_value`, moved as little as it takes to be those of a merge tree.
    nodes : (members, nodes) ints
        Each member's own number of the node, or -1.
    mean_value, value_spread : (nodes,) floats
        The mean and the standard deviation, over the members that have the node.
    mean_position, position_spread : (nodes, k) floats, or None
    """

    tree: MergeTree
    members: list[MergeTree]
    nodes: np.ndarray
    mean_value: np.ndarray
    value_spread: np.ndarray
    mean_position: np.ndarray | None
    position_spread: np.ndarray | None

    @property
    def count(self) -> np.ndarray:
        """How many members have each node."""
        return np.count_nonzero(self.nodes >= 0, axis=0)

    @property
    def frequency(self) -> np.ndarray:
        """`count` as a share of the members."""
        return self.count / len(self.members)

    @cached_property
    def features(self) -> np.ndarray:
        """The leaves, the most frequent first, and of those the most persistent."""
        leaves = self.tree.leaves[self.tree.persistence[self.tree.leaves] > 0]
        return leaves[np.lexsort((-self.tree.persistence[leaves], -self.count[leaves]))]

    def cut(self, member: int) -> MergeTree:
        """`tree` with only the nodes that a member has, in their order here. It has that member's shape."""
        has, below = self.nodes[member] >= 0, self.tree.parent.copy()
        for node in root_first(below)[1:]:
            below[node] = below[node] if has[below[node]] else below[below[node]]
        parent = np.append(np.cumsum(has) - 1, -1)[below[has]]
        position = None if self.tree.position is None else self.tree.position[has]
        return MergeTree(parent, self.tree.value[has], position, tree_type=self.tree.tree_type, period=self.tree.period)

    def sample_features(self, member: int, arcs: np.ndarray, regions: str = "peaks") -> np.ndarray:
        """The features of a member's samples that lie on the arcs of its nodes `arcs`; -1 for none."""
        require_choice("regions", regions, ARC_REGIONS)
        tree, form = self.members[member], self.members[member].normal
        feature = np.full(len(tree.parent) + 1, -1, np.int32)
        feature[self.nodes[member, self.features]] = self.features
        labels = np.where((form.degree == 0) | (regions == "branches"), feature[form.source[form.elder]], -1)
        return np.append(labels[form.owner], -1)[arcs]

    def shares(self, fields: Iterable[ArrayLike], regions: str = "peaks", memory_limit: float | None = None) -> Shares:
        """How often each sample belongs to each feature, given the arrays that the members were built from.

        A feature's region is the part above its saddle, or with `regions="branches"` its elder-rule branch.
        """
        shares, given = None, iter(fields)
        for member, tree in enumerate(self.members):
            field = next(given, None)
            if field is None or (shares and np.shape(field) != shares.shape):
                raise InputError(
                    f"The field of {member_label(tree, member)} is missing, or has another shape than the first. "
                    "Give each member's array, all on one grid."
                )
            shares = shares or Shares(np.shape(field), memory_limit)
            shares.add(self.sample_features(member, arcs_of(tree, field), regions))
        assert shares is not None
        return shares


def supertree(
    trees: Iterable[MergeTree],
    *,
    position_weight: float = 1.0,
    cost: str | CostFunction | None = None,
    squared: bool = True,
    engine: str | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Supertree:
    """Align the members one by one, from the medoid outward, by their branch mappings to what has grown so far.

    Parameters
    ----------
    position_weight : float
        If the members have positions, how strongly maxima that lie apart avoid each other. At 1, two that
        are half the domain apart cost as much as deleting both; 0 goes by the trees alone.
        The other options are those of `distance_matrix`.

    >>> two_peaks = MergeTree([-1, 0, 1, 1], [0, 3, 10, 6])
    >>> found = supertree([two_peaks, two_peaks, MergeTree([-1, 0], [0, 13])])
    >>> found.count[found.features].tolist(), found.mean_value[found.features].tolist()
    ([3, 2], [11.0, 6.0])
    """
    if not isinstance(position_weight, Real) or not 0 <= float(position_weight) < np.inf:
        raise InputError(f"position_weight={position_weight!r} is no weight. Give a finite number >= 0.")
    comparison = Comparison("branch", cost, squared, engine=engine, memory_limit=memory_limit)
    roster = Roster(trees)
    pace = Pace(progress, "members", len(roster))
    alignment = Alignment(roster, comparison, position_weight, pace.poll)
    for index in _outward(roster, comparison, threads, pace):
        alignment.add(index)
        pace.step()
    nodes, equal = alignment.nodes(), np.ones(len(roster))
    mean, spread = node_values(roster.trees, nodes, equal)
    places = node_places(roster.trees, nodes, equal) if roster.has_positions else (None, None)
    height = tree_fit(alignment.parent, roster.sign * mean, (nodes >= 0).mean(axis=0))
    tree = roster.tree(
        alignment.parent, height, position=places[0], period=roster.period if roster.has_positions else None
    )
    pace.finish()
    return Supertree(tree, roster.members, nodes[roster.place], mean, spread, *places)


def _outward(roster: Roster, comparison: Comparison, threads: int | None, pace: Pace) -> list[int]:
    if len(roster) == 1:
        return [0]
    matrix = compute_matrix(roster.members, comparison, threads, lambda *_: pace.poll())
    matrix = matrix[np.ix_(roster.given, roster.given)]
    return np.argsort(rounded(matrix[first_best(matrix.sum(axis=1).tolist())]), kind="stable").tolist()
