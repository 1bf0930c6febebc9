"""What a method must offer so that trees can be averaged under it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, Callable, NamedTuple

import numpy as np

from ...distances.comparison import Comparison
from ...distances.pairwise import Matching
from ...trees.merge_tree import MergeTree
from ..support.roster import Roster

#: A tree, in the form that its space works on.
Centre = Any


class Fit(NamedTuple):
    """The optimal mappings from a centre to some members."""

    centre: Centre
    members: np.ndarray
    squares: np.ndarray  #: the squared distances
    #: The part of `squares` that depends on the mappings. The rest may be in other units.
    varying: np.ndarray
    mappings: Any


class Space(ABC):
    """Members are numbered like `Roster.trees`. `poll` is called while work goes on, and may raise to end it."""

    #: Whether a point of a `line` had to leave it in order to be a merge tree, under a distance that is a metric.
    is_bent = False
    #: The share of the energy that is not worth another round, nor the branches that would save it.
    negligible = 5e-3

    def __init__(self, roster: Roster, comparison: Comparison, threads: int | None, poll: Callable[[], None]) -> None:
        self.roster, self.comparison, self.threads, self.poll = roster, comparison, threads, poll

    @abstractmethod
    def pair_squares(self) -> tuple[np.ndarray, np.ndarray]:
        """`Fit.squares` and `Fit.varying` for all pairs of members."""

    @abstractmethod
    def member(self, index: int) -> Centre: ...

    def start(self, index: int, members: np.ndarray, weights: np.ndarray) -> Centre:
        """A member, improved in whatever needs no mapping."""
        return self.member(index)

    @abstractmethod
    def fit(self, centre: Centre, members: np.ndarray) -> Fit: ...

    def squares(self, centre: Centre, members: np.ndarray) -> np.ndarray:
        return self.fit(centre, members).squares

    @abstractmethod
    def left_over(self, fit: Fit) -> np.ndarray:
        """For each of the fit's members, the cost of what the centre lacks."""

    @abstractmethod
    def grown(self, fit: Fit, weights: np.ndarray, donor: int) -> Centre:
        """The best centre for these mappings, after grafting on what only the fit's member `donor` has."""

    @abstractmethod
    def pruned(self, fit: Fit, weights: np.ndarray, share: float) -> Centre:
        """The best centre for these mappings, less branches that together save at most `share` of the energy."""

    @abstractmethod
    def line(self, first: int, last: int) -> Callable[[float], Centre]:
        """The way from one member to another along their optimal mapping, for 0 < t < 1."""

    @abstractmethod
    def tree(self, centre: Centre) -> MergeTree:
        """With leaves, saddles and a root alone."""

    @abstractmethod
    def matchings(self, tree: MergeTree, members: np.ndarray) -> list[Matching]:
        """From `tree` to the members, in everyone's own node numbers."""
