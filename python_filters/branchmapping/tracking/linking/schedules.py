"""Which members are linked with which, for a series of one or more runs and for an ensemble."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...trees.merge_tree import MergeTree
from ..pairs import origins
from ..records import Step
from .linker import Group, Joins, Linker
from .runs import across_runs, contemporaries


class Outcome(NamedTuple):
    steps: list[Step]
    links: Joins
    origin: np.ndarray  #: for each maximum, one that stands for its feature
    turns: Sequence[int]  #: the members, in the order in which their new features are numbered


class Series:
    """`runs` hold the members that have features."""

    def __init__(self, runs: Sequence[np.ndarray], times: np.ndarray) -> None:
        self.runs, self.times = [run for run in runs if len(run)], times
        self.groups = contemporaries(self.runs, times) if len(self.runs) > 1 else []
        self.pairs = sum(len(run) - 1 for run in self.runs) + sum(len(group) - 1 for group in self.groups)
        #: The members, frame by frame, of each series that is learnt from.
        self.layouts = [*(run.tolist() for run in self.runs), _in_pairs(self.groups)]

    def link(self, linker: Linker) -> Outcome:
        steps, parts = [], []
        for run in self.runs:
            own = [linker.step(a, b) for a, b in zip(run.tolist(), run[1:].tolist())]
            steps += own
            parts.append(linker.follow(own, self.times))
        links = Joins.joined(parts)
        origin = origins(links.a, links.b, linker.first[-1])
        if self.groups:
            groups = [Group(first, [linker.step(first, other) for other in others]) for first, *others in self.groups]
            origin = across_runs(linker, origin, self.runs, self.groups, linker.gather(groups))
        return Outcome(steps, links, origin, range(len(linker.trees)))


class Ensemble:
    """`members` are those that have features, and hold the reference unless there are none."""

    def __init__(self, members: Sequence[int], reference: int) -> None:
        self.reference, self.others = reference, [member for member in members if member != reference]
        self.pairs, self.layouts = len(self.others), [_in_pairs([[reference, *self.others]])]

    def link(self, linker: Linker) -> Outcome:
        def by_content(step: Step) -> tuple[float, bytes, bytes]:
            tree = linker.trees[step.member_b]
            return step.matching.distance, tree.normal.digest, places(tree, tree.normal.leaf_source)

        steps = [linker.step(self.reference, member) for member in self.others]
        # An order that shuffling the members cannot change.
        in_turn = sorted(steps, key=by_content)
        links = linker.gather([Group(self.reference, in_turn)])
        turns = [self.reference, *(step.member_b for step in in_turn)]
        return Outcome(steps, links, origins(links.a, links.b, linker.first[-1]), turns)


def places(tree: MergeTree, nodes: np.ndarray) -> bytes:
    return b"" if tree.position is None else tree.position[nodes].tobytes()


def _in_pairs(groups: Sequence[Sequence[int]]) -> list[int]:
    return [member for first, *others in groups for other in others for member in (first, other)]
