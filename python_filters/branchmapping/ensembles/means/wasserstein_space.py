"""Means under the Wasserstein distance of Pont et al.: a centre is a tree of branches, whose ends move."""

from __future__ import annotations

import math
from typing import Any, Callable

import numpy as np

from ...distances.pairwise import Matching
from ...distances.planning import plan
from ...runtime.engines import Entry
from ...runtime.threads import run_tasks, thread_count
from ...trees.merge_tree import MergeTree
from .branch_trees import BranchTree, branches_of, is_nested, kept, merge_shape, nested_fit
from .space import Fit, Space

_MAP_BRANCHES = Entry(f"{__package__}.branch_tree_kernel", "map_branches")
_PYTHON_SECONDS_PER_CELL, _COMPILED_SECONDS_PER_CELL = 2e-6, 2e-8
_USUAL_FITS = 30
_WORTH_A_THREAD = 0.02  # seconds
_NO_PARTNERS = np.empty((0, 0), np.int64)


class WassersteinSpace(Space):
    """All members' branches lie end to end, and a fit's mappings give their numbers there, or -1."""

    negligible = 5e-4  # its rounds are cheap

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.normalized = bool(self.comparison.normalized)
        self._trees, ends = zip(*(branches_of(tree.normal, self.normalized) for tree in self.roster.trees))
        self._sizes = np.array([len(tree.parent) for tree in self._trees])
        self._start = np.append(0, np.cumsum(self._sizes))
        self._parents, self._points = map(np.concatenate, zip(*self._trees))
        self._ends, self._deletion = np.concatenate(ends), _deletion(self._points)
        count, total = len(self._sizes), float(self._sizes.sum())
        members = self.roster.members * (2 if count == 1 else 1)
        self._at_once = plan(members, self.comparison, True, 32 * count**2)[1]
        seconds = _PYTHON_SECONDS_PER_CELL * total**2 * (0.5 + _USUAL_FITS / count)
        self._compiled = _MAP_BRANCHES.is_worthwhile(seconds, self.comparison.engine)

    def pair_squares(self) -> tuple[np.ndarray, np.ndarray]:
        count = len(self._trees)
        sides, mains = np.zeros((count, count)), self._points[self._start[:-1]]
        rows = self._map([(tree, np.arange(index), _NO_PARTNERS) for index, tree in enumerate(self._trees)])
        for index, row in enumerate(rows):
            sides[index, :index] = sides[:index, index] = row
        squares = sides + ((mains[:, None] - mains) ** 2).sum(axis=2)
        return squares, sides if self.normalized else squares

    def member(self, index: int) -> BranchTree:
        return self._trees[index]

    def start(self, index: int, members: np.ndarray, weights: np.ndarray) -> BranchTree:
        parent, points = self._trees[index]
        shift = weights @ (self._points[self._start[members]] - points[0])
        if self.normalized and shift.any():
            return BranchTree(parent, np.vstack([points[0] + shift, points[1:]]))
        return self.member(index)

    def fit(self, centre: BranchTree, members: np.ndarray) -> Fit:
        partner = np.empty((len(members), len(centre.parent)), np.int64)
        (sides,) = self._map([(centre, members, partner)])
        squares = sides + ((self._points[self._start[members]] - centre.points[0]) ** 2).sum(axis=1)
        return Fit(centre, members, squares, sides if self.normalized else squares, partner)

    def left_over(self, fit: Fit) -> np.ndarray:
        deletion = np.append(self._deletion, 0.0)
        deletion[fit.mappings] = 0.0
        return np.add.reduceat(deletion, self._start[:-1])[fit.members]

    def grown(self, fit: Fit, weights: np.ndarray, donor: int) -> BranchTree:
        return self._mean(*self._with_graft(fit, donor), weights)[0]

    def pruned(self, fit: Fit, weights: np.ndarray, share: float) -> BranchTree:
        tree = self._mean(fit.centre.parent, fit.mappings, weights)[0]
        return kept(tree, _deletion(tree.points) > share * (weights @ fit.varying) / len(tree.parent))

    def line(self, first: int, last: int) -> Callable[[float], BranchTree]:
        fit = self.fit(self._trees[first], np.array([last]))
        itself = np.arange(self._start[first], self._start[first + 1])
        both = fit._replace(members=np.array([first, last]), mappings=np.vstack([itself, fit.mappings]))
        parent, partner = self._with_graft(both, 1)

        def at(t: float) -> BranchTree:
            tree, is_straight = self._mean(parent, partner, np.array([1 - t, t]))
            self.is_bent |= not is_straight
            return tree

        return at

    def tree(self, centre: BranchTree) -> MergeTree:
        tree = self.roster.tree(*merge_shape(centre, self.normalized))
        return tree if len(tree.parent) == len(tree.normal) + 1 else tree.compact()

    def matchings(self, tree: MergeTree, members: np.ndarray) -> list[Matching]:
        centre, ends = branches_of(tree.normal, self.normalized)
        fit = self.fit(centre, members)
        partner, is_matched = fit.mappings, fit.mappings >= 0
        theirs = np.where(is_matched[..., None], self._ends[partner], -1)
        edits = np.concatenate([np.broadcast_to(ends, theirs.shape), theirs], axis=2)
        costs = np.where(
            is_matched, ((self._points[partner] - centre.points) ** 2).sum(axis=2), _deletion(centre.points)
        )
        is_new = np.ones(len(self._points), bool)
        is_new[partner[is_matched]] = False
        insertions = np.hstack([np.full_like(self._ends, -1), self._ends])
        found = []
        for row, index in enumerate(members.tolist()):
            span = slice(self._start[index], self._start[index + 1])
            all_edits = np.concatenate([edits[row], insertions[span][is_new[span]]])
            all_costs = np.concatenate([costs[row], self._deletion[span][is_new[span]]])
            found.append(Matching(math.sqrt(fit.squares[row]), all_edits, all_costs, edits[row, is_matched[row], ::2]))
        return found

    def _map(self, jobs: list[tuple[BranchTree, np.ndarray, np.ndarray]]) -> list[np.ndarray]:
        """The kernel's totals for each (centre, members, partner)."""
        run = _MAP_BRANCHES.get(self._compiled)
        totals: dict[int, np.ndarray] = {}
        cells = (
            sum(len(centre.parent) * len(members) for centre, members, _ in jobs) * self._start[-1] / len(self._sizes)
        )
        seconds = cells * (_COMPILED_SECONDS_PER_CELL if self._compiled else _PYTHON_SECONDS_PER_CELL)

        def work(job: int, stop: np.ndarray) -> Any:
            centre, members, partner = jobs[job]
            return run(*centre, self._start, self._parents, self._points, members, partner, stop)

        threads = min(thread_count(self.threads), self._at_once) if self._compiled else 1
        run_tasks(range(len(jobs)), work, totals.__setitem__, self.poll, threads, seconds * (seconds > _WORTH_A_THREAD))
        return [totals[job] for job in range(len(jobs))]

    def _with_graft(self, fit: Fit, donor: int) -> tuple[np.ndarray, np.ndarray]:
        """The parents of the centre's branches and of those that only the donor has, and everyone's partners."""
        begin, end = self._start[fit.members[donor] + np.arange(2)]
        own, count = fit.mappings[donor], len(fit.centre.parent)
        image = np.full(end - begin, -1)
        image[own[own >= 0] - begin] = np.flatnonzero(own >= 0)
        new = np.flatnonzero(image < 0)
        image[new] = count + np.arange(len(new))
        partner = np.hstack([fit.mappings, np.full((len(fit.members), len(new)), -1)])
        partner[donor, count:] = begin + new
        return np.append(fit.centre.parent, image[self._parents[begin + new]]), partner

    def _mean(self, parent: np.ndarray, partner: np.ndarray, weights: np.ndarray) -> tuple[BranchTree, bool]:
        """Each branch at the mean of its partners, and pulled to the diagonal by the members without one.

        Also tells whether that is a merge tree. If not, the branches are moved as little as it takes.
        """
        held = np.where(partner >= 0, weights[:, None], 0.0)
        share = held.sum(axis=0)
        used = share > 0
        parent, share = (np.cumsum(used) - 1)[parent[used]], share[used, None]
        mean = np.einsum("ib,ibk->bk", held[:, used], self._points[partner[:, used]]) / share
        middle = (mean[:, :1] + mean[:, 1:]) / 2
        tree = BranchTree(parent, middle + share * (mean - middle))
        if self.normalized or is_nested(tree):
            return tree, True
        return nested_fit(parent, mean, share[:, 0]), False


def _deletion(points: np.ndarray) -> np.ndarray:
    return (points[:, 0] - points[:, 1]) ** 2 / 2
