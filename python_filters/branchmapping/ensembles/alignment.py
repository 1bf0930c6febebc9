"""The supertree while it grows."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..distances.comparison import Comparison
from ..distances.pairwise import best_matching
from ..distances.planning import plan
from ..trees.merge_tree import MergeTree
from .means.grafting import Shape, graft, matched_nodes
from .means.ordered_fit import tree_fit
from .support.roster import Roster

_REACH = 0.5  # of the diagonal of the box around all nodes
_RARITY = 0.1  # of a maximum's deletion: the most that it pays extra to join a rare feature


class Alignment:
    """Each node has the running mean of the heights and positions of the members' nodes in it."""

    def __init__(
        self, roster: Roster, comparison: Comparison, position_weight: float, poll: Callable[[], None]
    ) -> None:
        self.roster, self.comparison, self.poll = roster, comparison, poll
        self.position_weight = position_weight if roster.has_positions else 0.0
        self.parent = np.array([-1])
        self._images: dict[int, np.ndarray] = {}
        self._count = np.zeros(1)
        self._means = np.zeros((1, self._measures(roster.trees[0]).shape[1]))
        self._period = np.zeros(self._means.shape[1])
        if self.position_weight:
            self._period[1:] = 0.0 if roster.period is None else roster.period
            extent = np.ptp(np.concatenate([np.asarray(tree.position) for tree in roster.trees]), axis=0)
            self._reach = _REACH * np.linalg.norm(np.where(self._period[1:] > 0, self._period[1:], extent)) or 1.0

    def add(self, index: int) -> None:
        guest = self.roster.trees[index].compact()
        measures = self._measures(guest)
        if not guest.value_range:  # a root without features
            image = np.array([-1, 0])
        elif len(self.parent) == 1:
            image = np.roll(np.arange(len(guest.parent)), -1)
            self.parent = np.append(-1, image[guest.parent[:-1]])
        else:
            host = Shape(self.parent, tree_fit(self.parent, self._means[:, 0], self._count / len(self._images)))
            partner = self._partners(self.roster.tree(*host, name="the supertree so far"), guest, measures)
            (self.parent, _), image = graft(host, Shape(guest.parent, measures[:, 0]), partner, False)
        self._images[index] = image
        nodes, new = image[image >= 0], len(self.parent) - len(self._count)
        self._count, self._means = np.pad(self._count, (0, new)), np.pad(self._means, ((0, new), (0, 0)))
        self._count[nodes] += 1
        self._means[nodes] += (
            _wrapped(measures[image >= 0] - self._means[nodes], self._period) / self._count[nodes, None]
        )

    def nodes(self) -> np.ndarray:
        """(members, nodes): each member's own number of a node, or -1."""
        nodes = np.full((len(self.roster), len(self.parent)), -1)
        for index, image in self._images.items():
            nodes[index, image[image >= 0]] = self.roster.trees[index].normal.source[image >= 0]
        return nodes

    def _measures(self, tree: MergeTree) -> np.ndarray:
        """Each node's height, and its position if that counts."""
        height = self.roster.sign * tree.value[:, None]
        return np.hstack([height, np.asarray(tree.position)]) if self.position_weight else height

    def _partners(self, host: MergeTree, guest: MergeTree, measures: np.ndarray) -> np.ndarray:
        plan([host, guest], self.comparison, True, leaf_tables=4)
        ours, theirs = host.normal.leaf_source, guest.normal.leaf_source
        deletions = [
            self.comparison.branch_cost.delete(t.normal.height[t.normal.leaves], t.normal.base[t.normal.branch_foot])
            for t in (host, guest)
        ]
        extra = _RARITY * np.outer(1 - self._count[ours] / len(self._images), deletions[1])
        if self.position_weight:
            apart = np.zeros_like(extra)
            for axis in range(1, measures.shape[1]):
                apart += _wrapped(self._means[ours, axis, None] - measures[theirs, axis], self._period[axis]) ** 2
            extra += self.position_weight * apart / self._reach**2 * np.add.outer(*deletions)
        return matched_nodes(best_matching(host, guest, self.comparison, extra, self.poll).edits, len(host.parent))


def _wrapped(offset: np.ndarray, period: np.ndarray) -> np.ndarray:
    """The shortest of an offset's periodic copies. An axis with the period 0 has none."""
    return offset - period * np.rint(offset / np.where(period > 0, period, 1.0))
