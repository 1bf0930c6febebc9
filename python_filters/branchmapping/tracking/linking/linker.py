"""What both matchings share: the maxima of all members in one numbering, the mappings, and the ensembles' turns."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...runtime.progress import Report
from ..evidence.mappings import Mapper
from ..pairs import Pairs, joined
from ..records import Step

MAPPED = -1


class Joins(NamedTuple):
    """Each maximum `b` takes the id of `a`."""

    a: np.ndarray
    b: np.ndarray
    confidence: np.ndarray
    how: np.ndarray  #: MAPPED, or a place in `records.HOW`

    @classmethod
    def of(cls, links: Pairs, how: np.ndarray | int) -> Joins:
        return cls(*links, np.full(len(links.a), how))

    @classmethod
    def joined(cls, parts: Sequence[Joins]) -> Joins:
        return cls(*map(np.concatenate, zip(cls.of(joined(), MAPPED), *parts)))


class Group(NamedTuple):
    """Members that are compared with one of them. The steps lead from that reference to each other, in their turn."""

    reference: int
    steps: list[Step]


class Linker(ABC):
    """Maxima are numbered member after member, each in the order of `NormalForm.leaves`."""

    #: How many times the work goes over each pair of members.
    passes = 1
    reach: float | None = None

    def __init__(self, mapper: Mapper, report: Report, pairs: int) -> None:
        self.mapper, self.trees = mapper, mapper.trees
        self.first = np.cumsum([0, *(len(tree.normal.leaves) if tree.value_range else 0 for tree in self.trees)])
        self._report, self.done, self._total = report, 0, max(self.passes * pairs, 1)

    def poll(self) -> None:
        self._report(min(self.done, self._total - 1), self._total)

    def finish(self) -> None:
        self.mapper.tidy()
        self._report(self._total, self._total)

    def maxima_of(self, member: int) -> np.ndarray:
        return np.arange(self.first[member], self.first[member + 1])

    def member_of(self, maxima: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.first, maxima, "right") - 1

    def step(self, a: int, b: int) -> Step:
        matching = self.mapper.match(a, b, self.poll)
        self.done += 1
        return Step(a, b, matching)

    def mapped(self, step: Step) -> Pairs:
        rows, columns = self.mapper.ranks(*step)
        return Pairs(self.first[step.member_a] + rows, self.first[step.member_b] + columns, np.full(len(rows), np.nan))

    @abstractmethod
    def follow(self, steps: Sequence[Step], times: np.ndarray) -> Joins:
        """Link the members of one run. `times` is by member."""

    @abstractmethod
    def gather(self, groups: Sequence[Group]) -> Joins:
        """Link each member with its reference, and what is left with what the members before it brought in."""
