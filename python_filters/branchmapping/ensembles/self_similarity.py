"""Structure that repeats within one tree."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ..distances.comparison import Comparison
from ..distances.costs import CostFunction
from ..errors import InputError
from ..runtime.progress import Progress
from ..trees.merge_tree import MergeTree
from ..trees.normal_form import NormalForm
from .regions import arcs_of
from .support.pace import Pace
from .support.roster import Roster
from .support.subtrees import first_above, subtree_totals

SUBTREE_METHODS = ("branch", "path")
_NEARLY_AS_MUCH = 0.95


@dataclass(frozen=True, eq=False)
class SelfSimilarity:
    """A node's subtree is all that lies above it, with the arc under it. Nodes have the tree's own numbers.

    Attributes
    ----------
    nodes : (m,) ints
        The leaves and saddles that remain under the tree's thresholds.
    distances : (m, m) floats
        Between their subtrees.
    groups : list of int arrays
        The nodes whose subtrees are alike, the largest structure first. No two subtrees overlap.
    """

    tree: MergeTree
    nodes: np.ndarray
    distances: np.ndarray
    groups: list[np.ndarray]

    def subtree(self, node: int) -> MergeTree:
        """The subtree of one of `nodes`, cut out."""
        form, tree = self.tree.normal, self.tree
        last = self._row(node)
        first = first_above(form)[last]
        kept = form.source[[*range(first, last + 1), form.parent[last]]]
        parent = np.append(form.parent[first:last] - first, [last + 1 - first, -1])
        position = None if tree.position is None else tree.position[kept]
        return MergeTree(parent, tree.value[kept], position, tree_type=tree.tree_type, period=tree.period)

    def node_labels(self) -> tuple[np.ndarray, np.ndarray]:
        """For the arc under each of the tree's nodes: its group, and its subtree's place in that group; or -1."""
        form = self.tree.normal
        labels, first = np.full((2, len(form)), -1, np.int32), first_above(form)
        for number, group in enumerate(self.groups):
            for place, row in enumerate(map(self._row, group)):
                labels[:, first[row] : row + 1] = [[number], [place]]
        return labels[0, form.owner], labels[1, form.owner]

    def labels(self, field: ArrayLike) -> np.ndarray:
        """The group of each sample of the array that the tree was built from, or -1."""
        return np.append(self.node_labels()[0], -1)[arcs_of(self.tree, field)]

    def table(self) -> dict[str, np.ndarray]:
        """A row for each subtree in a group, with its distance from the group's first and the place of its peak."""
        form, sizes = self.tree.normal, [len(group) for group in self.groups]
        rows = np.array([self._row(node) for group in self.groups for node in group], int)
        group = np.repeat(np.arange(len(sizes)), sizes)
        leader, peak = np.searchsorted(group, group), form.source[form.elder[rows]]
        columns = {"Group": group, "Copy": np.arange(len(rows)) - leader, "NodeId": self.nodes[rows]}
        columns["Maxima"] = form.leaf_rank[rows] - np.append(-1, form.leaf_rank)[first_above(form)[rows]]
        columns.update(Peak=self.tree.value[peak], Base=self.tree.value[form.source[form.parent[rows]]])
        columns["Distance"] = self.distances[rows, rows[leader]]
        return {**columns, **dict(zip("XYZ", () if self.tree.position is None else self.tree.position[peak].T))}

    def _row(self, node: int) -> int:
        rows = np.flatnonzero(self.nodes == node)
        if not len(rows):
            raise InputError(f"Node {node} is no leaf or saddle of the tree. Give one of `nodes`.")
        return int(rows[0])


def self_similarity(
    tree: MergeTree,
    tolerance: float = 10.0,
    minimum_height: float = 5.0,
    *,
    method: str = "branch",
    cost: str | CostFunction | None = None,
    squared: bool = True,
    engine: str | None = None,
    memory_limit: float | None = None,
    progress: Progress = None,
) -> SelfSimilarity:
    """Groups of like subtrees. Comparing the tree with itself once gives the distances of all its subtrees.

    Parameters
    ----------
    tolerance : float
        Two subtrees are alike up to this distance, in percent of the larger one's size: the sum of its
        persistences or, if `squared`, the root of the sum of their squares. In a group all are alike.
    minimum_height : float
        Lower subtrees join no group. In percent of the value range.
    method : "branch" or "path"
        "path", and the cost "persistence", do not mind the level that a subtree stands on. The other
        options are those of `distance`.

    >>> twins = MergeTree([-1, 0, 1, 1, 2, 2, 3, 3], [0, 1, 5, 5, 9, 7, 9, 7])
    >>> [sorted(group.tolist()) for group in self_similarity(twins).groups]
    [[2, 3]]
    """
    comparison = Comparison(method, cost, squared, engine=engine, memory_limit=memory_limit)
    if method not in SUBTREE_METHODS:
        raise InputError(
            f"The table of method={method!r} does not hold the distances of subtrees. Choose 'branch' or 'path'."
        )
    for name, percent in ("tolerance", tolerance), ("minimum_height", minimum_height):
        if not isinstance(percent, Real) or not 0 <= float(percent) <= 100:
            raise InputError(f"{name}={percent!r} is out of range. Give it in percent, 0 to 100.")
    (tree,), pace = Roster([tree]).members, Pace(progress, "subtrees", 2)
    form = tree.normal
    distances = subtree_totals(tree, tree, comparison, pace.poll)
    distances = np.minimum(distances, distances.T) ** (0.5 if squared else 1)  # the two differ by rounding
    pace.step()
    height = form.height[form.elder] - form.base
    rows = np.flatnonzero((height > 0) & (height >= minimum_height / 100 * tree.value_range))
    size, first = _sizes(form, squared)[rows], first_above(form)[rows]
    relative = distances[np.ix_(rows, rows)] / np.maximum.outer(size, size)
    alike = (relative <= tolerance / 100 + 1e-12) & ((first[:, None] > rows) | (rows[:, None] < first))
    groups = _groups(alike, relative, _sizes(form, False)[rows], first, rows, pace)
    pace.finish()
    return SelfSimilarity(tree, form.source[:-1], distances, [form.source[rows[group]] for group in groups])


def _sizes(form: NormalForm, squared: bool) -> np.ndarray:
    """The norm of the elder-rule persistences in each subtree."""
    exponent = 2 if squared else 1
    own = (form.height[form.elder] - form.base) ** exponent
    sides, elder, mains = [0.0] * len(form), form.elder.tolist(), own.tolist()
    for node, below in enumerate(form.parent[:-1].tolist()):
        sides[below] += sides[node] + (mains[node] if elder[node] != elder[below] else 0.0)
    return (own + sides) ** (1 / exponent)


def _groups(
    alike: np.ndarray, relative: np.ndarray, length: np.ndarray, first: np.ndarray, last: np.ndarray, pace: Pace
) -> list[list[int]]:
    """Again and again the group that covers the most arc length.

    Of those that cover nearly as much, the one with the most subtrees wins: four equal clusters are
    also two equal pairs of clusters.
    """
    is_free = np.asarray(alike.any(axis=1))

    def grown(seed: int) -> list[int]:
        pace.poll()
        group, allowed = [seed], np.flatnonzero(alike[seed] & is_free)
        allowed = allowed[np.argsort(relative[seed, allowed], kind="stable")]
        while len(allowed):
            group.append(int(allowed[0]))
            allowed = allowed[alike[allowed[0], allowed]]
        return sorted(group)

    groups: list[list[int]] = []
    offers = {seed: grown(seed) for seed in np.flatnonzero(is_free).tolist()}
    while offers := {seed: group for seed, group in offers.items() if len(group) > 1}:
        cover = {seed: length[group].sum() for seed, group in offers.items()}
        enough = _NEARLY_AS_MUCH * max(cover.values())
        groups.append(offers[max(offers, key=lambda seed: (cover[seed] >= enough, len(offers[seed]), cover[seed]))])
        for taken in groups[-1]:
            is_free &= (first > last[taken]) | (last < first[taken])
        offers = {
            seed: group if is_free[group].all() else grown(seed) for seed, group in offers.items() if is_free[seed]
        }
    return groups
