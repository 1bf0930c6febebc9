"""Hands feature ids from member to member. Maxima are numbered like `NormalForm.leaves` throughout."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ..distances.assignment.dense import assign
from ..distances.comparison import Comparison
from ..distances.pairwise import Matching
from ..trees.merge_tree import MergeTree
from .motion import Motion, Peaks
from .records import Link, Step

_GAP_PRICE = 0.05  # of unlikeness per missed step, so that of two fitting features the more recent wins
_VELOCITY_MEMORY = 0.5


class Linker:
    """The ids given so far, and where each feature was last seen.

    `motion` is None when only topology counts. `match` maps two members, given an extra cost per pair of
    maxima or None.
    """

    def __init__(
        self,
        trees: Sequence[MergeTree],
        comparison: Comparison,
        motion: Motion | None,
        position_weight: float,
        match: Callable[[int, int, np.ndarray | None], Matching],
    ) -> None:
        self.trees, self.motion, self.position_weight, self.match = trees, motion, position_weight, match
        self.cost = comparison.branch_cost
        self.peaks = [Peaks.of(tree) for tree in trees]
        self.ids = [np.full(len(peaks.height), -1) for peaks in self.peaks]
        self.steps: list[Step] = []
        self.links: list[Link] = []
        self.count = 0
        # By feature id. There cannot be more features than maxima.
        most, axes = sum(map(len, self.ids)), self.peaks[0].position.shape[1] if motion else 0
        self.seen = Peaks(np.empty(most), np.empty(most), np.empty((most, axes)))
        self.seen_in, self.seen_as = np.empty((2, most), np.int64)
        self.velocity = np.zeros((most, axes))

    def follow_sequence(self, max_gap: int) -> None:
        self._settle(0)
        for member in range(1, len(self.trees)):
            if self.motion:
                recent = np.unique(np.concatenate(self.ids[max(member - 1 - max_gap, 0) : member]))
                self.seen.position[recent] += self.motion.drift[member - 1] + self.velocity[recent]
            self._inherit(member - 1, member)
            if self.motion:
                lost = np.setdiff1d(recent, self.ids[member])
                missed = member - 1 - self.seen_in[lost]
                self._rejoin(member, lost, _GAP_PRICE * missed, np.where(missed > 0, "gap", "position"))
                known = self.ids[member] >= 0
                ids = self.ids[member][known]
                surprise = self.peaks[member].position[known] - self.seen.position[ids]
                self.velocity[ids] += (1 - _VELOCITY_MEMORY) * surprise / (member - self.seen_in[ids, None])
            self._settle(member)

    def follow_reference(self, reference: int) -> None:
        self._settle(reference)
        in_reference = self.count
        others = [member for member in range(len(self.trees)) if member != reference]
        for member in others:
            self._inherit(reference, member)

        def by_content(step: Step) -> tuple[float, bytes, bytes]:
            member = step.member_b
            return (step.matching.distance, self.trees[member].normal.digest, self.peaks[member].position.tobytes())

        # An order that shuffling the members cannot change. A feature is described by its first sighting.
        for _, member, _ in sorted(self.steps, key=by_content):
            absent = np.setdiff1d(np.arange(0 if self.motion else in_reference, self.count), self.ids[member])
            self._rejoin(member, absent, np.zeros(len(absent)), np.where(absent < in_reference, "position", "shared"))
            self._settle(member, remember_all=False)

    def _inherit(self, a: int, b: int) -> None:
        """Pass on the ids along the optimal mapping."""
        unlike = extra = None
        if self.motion:
            before, after = self.seen.pick(self.ids[a]), self.peaks[b]
            unlike = self.motion.unlikeness(before, after)
            # At weight 1, a plainly different partner costs at least as much as deleting both.
            at_stake = 2 * np.maximum(self._deletion(before)[:, None], self._deletion(after))
            extra = self.position_weight * unlike * at_stake
        matching = self.match(a, b, extra)
        self.steps.append(Step(a, b, matching))
        forms = self.trees[a].normal, self.trees[b].normal
        rows, columns = (form.leaf_rank[form.owner[nodes]] for form, nodes in zip(forms, matching.leaf_pairs.T))
        plausible = np.ones(len(rows), bool) if unlike is None else unlike[rows, columns] < 1
        self.ids[b][columns[plausible]] = self.ids[a][rows[plausible]]

    def _deletion(self, peaks: Peaks) -> np.ndarray:
        return self.cost.delete(peaks.height, peaks.saddle)

    def _rejoin(self, member: int, features: np.ndarray, price: np.ndarray, how: np.ndarray) -> None:
        """The second assignment: between `features` and the member's maxima that have no id yet."""
        unnamed = np.flatnonzero(self.ids[member] < 0)
        if not len(unnamed) or not len(features):
            return
        known, new = self.seen.pick(features), self.peaks[member].pick(unnamed)
        if self.motion:
            match = self.motion.unlikeness(known, new) + price[:, None]
            partners = assign(match, np.full(len(features), 0.5), np.full(len(unnamed), 0.5))
        else:
            match = self.cost.match(known.height[:, None], known.saddle[:, None], new.height, new.saddle)
            partners = assign(match, self._deletion(known), self._deletion(new))
        for index in np.flatnonzero(partners >= 0):
            feature, peak = features[index], unnamed[partners[index]]
            self.ids[member][peak] = feature
            earlier = int(self.seen_in[feature])
            nodes = self._node(earlier, self.seen_as[feature]), self._node(member, peak)
            self.links.append(Link(earlier, nodes[0], member, nodes[1], str(how[index])))

    def _node(self, member: int, peak: int) -> int:
        return int(self.trees[member].normal.leaf_source[peak])

    def _settle(self, member: int, remember_all: bool = True) -> None:
        """Give new ids to the maxima still without, the most persistent first, and note where they were seen."""
        ids, peaks = self.ids[member], self.peaks[member]
        new = np.flatnonzero(ids < 0)
        new = new[np.argsort(-peaks.persistence[new], kind="stable")]
        ids[new] = self.count + np.arange(len(new))
        self.count += len(new)
        noted = np.arange(len(ids)) if remember_all else new
        self.seen.height[ids[noted]], self.seen.saddle[ids[noted]] = peaks.height[noted], peaks.saddle[noted]
        if self.motion:
            self.seen.position[ids[noted]] = peaks.position[noted]
        self.seen_in[ids[noted]], self.seen_as[ids[noted]] = member, noted
