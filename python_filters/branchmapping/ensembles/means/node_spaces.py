"""Means under the methods that search all decompositions: a centre is a tree, and its nodes move."""

from __future__ import annotations

import math
from abc import abstractmethod
from functools import cached_property
from typing import Callable, NamedTuple

import numpy as np

from ...distances.matrix.all_pairs import compute_matrix
from ...distances.matrix.cache import MatrixCache
from ...distances.pairwise import Matching, best_matching
from ...trees.merge_tree import MergeTree
from .grafting import Shape, graft, matched_nodes
from .ordered_fit import Springs, least_gap, root_first, tree_fit
from .path_walk import path_matching
from .space import Fit, Space

_REWEIGHTINGS = 30


class View(NamedTuple):
    """How one member sees a centre."""

    height: np.ndarray  #: of the member's nodes
    partner: np.ndarray  #: the member's node for each of the centre's, or -1
    deleted: np.ndarray  #: the two ends of the centre's branches that the member lacks
    length: float  #: of all the member's arcs


class NodeSpace(Space):
    in_proportion: bool

    @abstractmethod
    def heights(self, shape: Shape, views: list[View], weights: np.ndarray, known: int) -> np.ndarray:
        """The best heights for the mappings. The nodes from `known` on have just been grafted."""

    @cached_property
    def _compact(self) -> list[MergeTree]:
        return [tree.compact() for tree in self.roster.trees]

    @cached_property
    def _known(self) -> MatrixCache:
        return MatrixCache()

    def _squares_with(self, *centres: MergeTree) -> np.ndarray:
        """Among the members in the caller's order, and then the centres. Only the centres' are computed anew."""
        trees = [*self.roster.members, *centres]
        return compute_matrix(trees, self.comparison, self.threads, lambda *_: self.poll(), self._known) ** 2

    def pair_squares(self) -> tuple[np.ndarray, np.ndarray]:
        squares = self._squares_with()[np.ix_(self.roster.given, self.roster.given)]
        return squares, squares

    def member(self, index: int) -> MergeTree:
        return self._compact[index]

    def matching(self, centre: MergeTree, member: MergeTree) -> Matching:
        return best_matching(centre, member, self.comparison, poll=self.poll)

    def fit(self, centre: MergeTree, members: np.ndarray) -> Fit:
        found = [self.matching(centre, self._compact[index]) for index in members]
        squares = np.array([matching.distance for matching in found]) ** 2
        return Fit(centre, members, squares, squares, found)

    def squares(self, centre: MergeTree, members: np.ndarray) -> np.ndarray:
        if len(members) != 1:
            return self._squares_with(centre)[-1, self.roster.given[members]]
        pair = [centre, self._compact[members[0]]]
        return compute_matrix(pair, self.comparison, 1, lambda *_: self.poll())[0, 1:] ** 2

    def left_over(self, fit: Fit) -> np.ndarray:
        return np.array([matching.costs[matching.edits[:, 0] < 0].sum() for matching in fit.mappings])

    def grown(self, fit: Fit, weights: np.ndarray, donor: int) -> MergeTree:
        shape, views = self._with_graft(fit, donor)
        return self.roster.tree(shape.parent, self.heights(shape, views, weights, len(fit.centre.parent))).compact()

    def pruned(self, fit: Fit, weights: np.ndarray, share: float) -> MergeTree:
        shape = self._shape(fit.centre)
        height = self.heights(shape, self._views(fit), weights, len(shape.parent))
        energy, leaves = weights @ fit.squares, len(fit.centre.normal.leaves)
        least = math.sqrt(share * energy / leaves) if self.comparison.squared else share * math.sqrt(energy) / leaves
        percent = min(100 * least / (np.ptp(height) or 1.0), 100.0)
        return self.roster.tree(shape.parent, height, persistence_threshold=percent).compact()

    def line(self, first: int, last: int) -> Callable[[float], MergeTree]:
        start = self._compact[first]
        ends = np.column_stack([np.arange(len(start.parent) - 1), start.parent[:-1]])
        itself = Matching(0.0, np.hstack([ends, ends]), np.zeros(len(ends)), ends[:0])
        fit = self.fit(start, np.array([last]))
        shape, views = self._with_graft(
            fit._replace(members=np.array([first, last]), mappings=[itself, *fit.mappings]), 1
        )
        return lambda t: self.roster.tree(shape.parent, self.between(shape, views, t))

    def between(self, shape: Shape, views: list[View], t: float) -> np.ndarray:
        return self.heights(shape, views, np.array([1 - t, t]), len(shape.parent))

    def tree(self, centre: MergeTree) -> MergeTree:
        return centre.compact()

    def matchings(self, tree: MergeTree, members: np.ndarray) -> list[Matching]:
        return [self.matching(tree, self.roster.trees[index]) for index in members]

    def _shape(self, tree: MergeTree) -> Shape:
        return Shape(tree.parent, self.roster.sign * tree.value)

    def _views(self, fit: Fit) -> list[View]:
        views = []
        for index, matching in zip(fit.members, fit.mappings):
            member, edits = self._compact[index], matching.edits
            partner, length = matched_nodes(edits, len(fit.centre.parent)), member.normal.persistence.sum()
            views.append(View(self._shape(member).height, partner, edits[edits[:, 2] < 0, :2], length))
        return views

    def _with_graft(self, fit: Fit, donor: int) -> tuple[Shape, list[View]]:
        views, guest, edits = self._views(fit), self._compact[fit.members[donor]], fit.mappings[donor].edits
        shape, image = graft(self._shape(fit.centre), self._shape(guest), views[donor].partner, self.in_proportion)
        new, lacking = image[edits[edits[:, 0] < 0, 2:]], np.full(len(shape.parent) - len(fit.centre.parent), -1)
        for index, view in enumerate(views):
            partner = np.append(view.partner, lacking)
            if index == donor:
                partner[image] = np.arange(len(image))
            views[index] = view._replace(
                partner=partner, deleted=view.deleted if index == donor else np.vstack([view.deleted, new])
            )
        return shape, views


class BranchSpace(NodeSpace):
    """Under fixed mappings the energy is a convex quadratic in the heights."""

    in_proportion = False

    def heights(self, shape: Shape, views: list[View], weights: np.ndarray, known: int) -> np.ndarray:
        count = len(shape.parent)
        held, pull = np.zeros(count), np.zeros(count)
        for view, weight in zip(views, weights):
            # A node ends a branch for each of its children but one, or else it ends one.
            matched = view.partner >= 0
            ends = np.where(matched, weight * _branch_ends(shape.parent, view), 0.0)
            held += ends
            pull += ends * (view.height[view.partner] - shape.height)
        deleted = np.concatenate([view.deleted for view in views])
        springs = Springs(deleted[:, 0], deleted[:, 1], np.repeat(weights / 2, [len(view.deleted) for view in views]))
        return tree_fit(shape.parent, shape.height + pull / np.where(held > 0, held, 1.0), held, springs)


def _branch_ends(parent: np.ndarray, view: View) -> np.ndarray:
    """How many matched branches end in each node."""
    every = np.maximum(np.bincount(parent[parent >= 0], minlength=len(parent)) - 1, 1)
    return every - np.bincount(view.deleted.ravel(), minlength=len(parent))


class PathSpace(NodeSpace):
    """Each member shares the length of a matched path out among the centre's arcs on it."""

    in_proportion, negligible = True, 1e-2

    def matching(self, centre: MergeTree, member: MergeTree) -> Matching:
        return path_matching(centre, member, self.comparison, self.poll)

    def heights(self, shape: Shape, views: list[View], weights: np.ndarray, known: int) -> np.ndarray:
        wanted, share = map(np.array, zip(*(_wanted_arcs(shape, view) for view in views)))
        if self.comparison.squared:
            # The square of a sum is at most the sum of each part's square over its share.
            stiffness = weights[:, None] / np.maximum(share, 1e-9)
            return _stacked(shape, views, weights, (stiffness * wanted).sum(axis=0) / stiffness.sum(axis=0))
        arcs = _least_sums(wanted, np.array([view.length for view in views]) - wanted.sum(axis=1), weights)
        # One member alone cannot hold an arc open, but the next mappings may bring it company.
        arcs[known:] = np.maximum(arcs[known:], weights @ wanted[:, known:] / 2)
        return _stacked(shape, views, weights, arcs)

    def between(self, shape: Shape, views: list[View], t: float) -> np.ndarray:
        first, last = (_wanted_arcs(shape, view)[0] for view in views)
        return _stacked(shape, views, np.array([1 - t, t]), (1 - t) * first + t * last)


def _wanted_arcs(shape: Shape, view: View) -> tuple[np.ndarray, np.ndarray]:
    """The member's length for the arc under each node, and that arc's share of its path."""
    parent, partner = shape.parent.tolist(), view.partner.tolist()
    height, theirs = shape.height.tolist(), view.height.tolist()
    wanted, share = [0.0] * len(parent), [1.0] * len(parent)
    for upper in np.flatnonzero((view.partner >= 0) & (shape.parent >= 0)).tolist():
        nodes, lower = [upper], parent[upper]
        while partner[lower] < 0:
            nodes.append(lower)
            lower = parent[lower]
        whole, length = height[upper] - height[lower], theirs[partner[upper]] - theirs[partner[lower]]
        for node in nodes:
            share[node] = (height[node] - height[parent[node]]) / whole if whole else 1 / len(nodes)
            wanted[node] = share[node] * length
    return np.array(wanted), np.array(share)


def _least_sums(wanted: np.ndarray, unmatched: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The arcs x with the least weighted mean of (|x - wanted|₁ + unmatched)², by reweighted least squares."""
    arcs: np.ndarray = weights @ wanted
    usual = weights @ abs(wanted - arcs).mean(axis=1)
    for smoothing in usual * np.geomspace(0.1, 1e-5, _REWEIGHTINGS) if usual else ():
        error = abs(wanted - arcs) + smoothing
        stiffness = (weights * (error.sum(axis=1) + unmatched))[:, None] / error
        arcs = (stiffness * wanted).sum(axis=0) / stiffness.sum(axis=0)
    return arcs


def _stacked(shape: Shape, views: list[View], weights: np.ndarray, arcs: np.ndarray) -> np.ndarray:
    """Heights from the lengths of the arcs. Path mappings ignore the root's height, so it is the members' mean."""
    parent, lengths, gap = shape.parent.tolist(), arcs.tolist(), least_gap(shape.height)
    height = [float(weights @ [view.height[-1] for view in views])] * len(parent)
    for node in root_first(shape.parent)[1:]:
        height[node] = height[parent[node]] + max(lengths[node], gap if parent[parent[node]] >= 0 else 0.0)
    return np.array(height)
