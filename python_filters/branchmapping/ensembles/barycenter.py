"""The mean of many trees, and the trees on the way from one to another."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ..distances.comparison import Comparison
from ..distances.pairwise import Matching
from ..errors import BranchMappingWarning, InputError
from ..runtime.progress import Progress
from ..trees.merge_tree import MergeTree
from .means.choosing import space_for
from .means.descent import MOST_ROUNDS, descend
from .means.grafting import matched_nodes
from .means.ordered_fit import root_first
from .means.space import Centre, Fit, Space
from .support.moments import node_places
from .support.pace import Pace
from .support.roster import Roster


@dataclass(frozen=True, eq=False)
class Barycenter:
    """
    Attributes
    ----------
    tree : MergeTree
        If the members have positions, each node lies at the mean of those that are matched with it.
    energy : float
        The weighted mean of the squared distances from `tree` to the members.
    matchings : list of Matching
        An optimal mapping from `tree` to each member.
    energies : (steps,) floats
        The energy at the start and after each step; it falls.
    """

    tree: MergeTree
    energy: float
    matchings: list[Matching]
    energies: np.ndarray
    members: list[MergeTree] = field(repr=False)

    @property
    def distances(self) -> np.ndarray:
        return np.array([matching.distance for matching in self.matchings])

    @property
    def nodes(self) -> np.ndarray:
        """(members, nodes): each member's node that is matched with a node of `tree`, or -1."""
        return _nodes(self.tree, self.matchings)


def barycenter(
    trees: Iterable[MergeTree],
    method: str = "branch",
    weights: ArrayLike | None = None,
    *,
    cost: str | None = None,
    squared: bool = True,
    normalized: bool = False,
    engine: str | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Barycenter:
    """A tree with a low energy, the weighted mean of its squared distances to `trees`.

    It starts from the best member and keeps only steps that lower the energy, so it ends near a local
    minimum. The order of the members and the unit of their values do not matter.

    Parameters
    ----------
    method : "branch", "wasserstein" or "path"
        The first two with the default cost alone. The other options are those of `distance_matrix`.
    weights : (n,) floats >= 0, optional

    >>> mean = barycenter([MergeTree([-1, 0, 1, 1], [0, 2, 10, 6]), MergeTree([-1, 0, 1, 1], [0, 4, 12, 8])])
    >>> np.sort(mean.tree.value).round(6).tolist(), round(mean.energy, 6)
    ([0.0, 3.0, 7.0, 11.0], 3.0)
    """
    comparison = Comparison(method, cost, squared, normalized, engine=engine, memory_limit=memory_limit)
    roster, pace = Roster(trees), Pace(progress, "barycentre", MOST_ROUNDS)
    share = roster.weights(weights)
    space, counted = space_for(roster, comparison, threads, pace.poll), np.flatnonzero(share)
    varying = space.pair_squares()[1] if len(roster) > 1 else np.zeros((1, 1))
    steps = descend(space, counted, share[counted], varying, pace.step)
    result = finished(space, steps, roster.place, share[roster.place])
    pace.finish()
    return result


def finished(space: Space, steps: list[Fit], members: np.ndarray, weights: np.ndarray) -> Barycenter:
    """The last of `steps` as a merge tree, with its matchings to `members` and the energy that they give."""
    weight_of = np.bincount(members, weights, len(space.roster))
    energies = [float(weight_of[step.members] @ step.squares) for step in steps]
    unmoved = (index for index in steps[-1].members if steps[-1].centre is space.member(index))
    tree, matchings = _placed(space, steps[-1].centre, members, weights, next(unmoved, None))
    energy = float(weights @ [matching.distance**2 for matching in matchings])
    return Barycenter(
        tree, energy, matchings, np.array([*energies[:-1], energy]), [space.roster.trees[k] for k in members]
    )


def geodesic(
    a: MergeTree,
    b: MergeTree,
    t: float,
    method: str = "branch",
    *,
    cost: str | None = None,
    squared: bool = True,
    normalized: bool = False,
    engine: str | None = None,
    memory_limit: float | None = None,
) -> MergeTree:
    """The tree at the share `t` of the way from `a` to `b`, along their optimal mapping.

    Under the metrics, plain "path" and normalised "wasserstein", its distance from `a` is `t` times that
    of `b`. So it is under "wasserstein" without normalisation, unless a warning says that no merge tree
    lies there. The options are those of `barycenter`.

    >>> a, b = MergeTree([-1, 0], [0, 8]), MergeTree([-1, 0, 1, 1], [0, 2, 12, 6])
    >>> np.sort(geodesic(a, b, 0.5).value).round(6).tolist()
    [0.0, 3.0, 5.0, 10.0]
    """
    if not isinstance(t, Real) or not 0 <= float(t) <= 1:
        raise InputError(f"t={t!r} lies outside the geodesic. Give a number from 0 to 1.")
    comparison = Comparison(method, cost, squared, normalized, engine=engine, memory_limit=memory_limit)
    roster = Roster([a, b])
    space = space_for(roster, comparison, 1, lambda: None)
    if t in (0, 1):
        return b if t else a
    centre = space.line(*roster.place)(float(t))
    if space.is_bent:
        message = (
            "On the straight way between these trees a branch would leave its parent's span, so this is the "
            "nearest merge tree to it. With normalized=True that cannot happen."
        )
        warnings.warn(message, BranchMappingWarning, stacklevel=2)
    if not roster.has_positions:
        return space.tree(centre)
    return _placed(space, centre, roster.place, np.array([1 - t, t], float), None)[0]


def _placed(
    space: Space, centre: Centre, members: np.ndarray, weights: np.ndarray, same_as: int | None
) -> tuple[MergeTree, list[Matching]]:
    """The centre as a tree with positions, and its matchings. If it is the `same_as` a member, it has its nodes."""
    roster = space.roster
    tree = space.tree(centre) if same_as is None else roster.trees[same_as]
    matchings = space.matchings(tree, members)
    place = None
    if roster.has_positions:
        place = node_places([roster.trees[index] for index in members], _nodes(tree, matchings), weights)[0]
        for node in root_first(tree.parent) if np.isnan(place).any() else ():
            if np.isnan(place[node, 0]):  # matched in no member
                place[node] = place[tree.parent[node]]
    elif same_as is None:
        return tree, matchings
    options = {
        "tree_type": tree.tree_type,
        "tie_rank": tree.tie_rank,
        "period": None if place is None else roster.period,
    }
    return MergeTree(tree.parent, tree.value, place, **options).simplified(*tree.thresholds), matchings  # type: ignore[arg-type]


def _nodes(tree: MergeTree, matchings: list[Matching]) -> np.ndarray:
    return np.array([matched_nodes(matching.edits, len(tree.parent)) for matching in matchings])
