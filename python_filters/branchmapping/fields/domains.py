"""A field, and which of its samples are neighbours."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Callable, NamedTuple, Union

import numpy as np
from numpy.typing import ArrayLike

from .geometry import Geometry

# TTK's triangulation: the edges from a vertex to later ones, as steps along (z, y, x).
STEPS = ((0, 0, 1), (0, 1, 0), (0, 1, -1), (1, 0, 0), (1, 0, -1), (1, 1, 0), (1, 1, -1))


class Grid:
    """A regular grid of up to three axes. The last axis is x, which runs fastest, as in VTK.

    `periodic` has a flag for each axis of `shape`: whether its last layer adjoins its first.
    """

    def __init__(self, shape: Sequence[int], periodic: Sequence[bool] | None = None) -> None:
        flags = [False] * len(shape) if periodic is None else periodic[len(periodic) - len(shape) :]
        axes = [(int(size), bool(wraps)) for size, wraps in zip(shape, flags) if size > 1]
        self.shape, self.periodic = zip(*[(1, False)] * (3 - len(axes)), *axes)


class Graph:
    """Edges from `first[k]` to `second[k]`. They may repeat."""

    def __init__(self, first: np.ndarray, second: np.ndarray) -> None:
        self.first, self.second = first, second


Domain = Union[Grid, Graph]


class Field(NamedTuple):
    values: np.ndarray
    domain: Domain
    #: The positions of the given samples.
    locate: Callable[[np.ndarray], np.ndarray]
    #: Samples that are no part of the domain (ghosts, unused points), and samples without a value.
    outside: np.ndarray | None = None
    masked: np.ndarray | None = None
    #: For each axis of the positions, the length after which it repeats, or 0.
    period: ArrayLike | None = None
    #: The number that `MergeTree.vertex` reports for each sample, if not its own. Ties go by its own.
    vertex: np.ndarray | None = None
    #: For each of the user's points the sample that it became, or -1. Outputs per sample are then per point.
    sample_of: np.ndarray | None = None
    #: Gives the places and sizes of the samples (of the user's points, with `sample_of`), if they are to be measured.
    geometry: Callable[[], Geometry] | None = None


def cell_edges(corners: int) -> list[tuple[int, int]]:
    """The edges of that triangulation inside a cell of 2, 4 or 8 corners, numbered with x fastest."""
    places = list(itertools.product((0, 1), repeat=3))[:corners]
    ends = [(place, tuple(np.add(place, step))) for step in STEPS for place in places]
    return [(places.index(first), places.index(second)) for first, second in ends if second in places]
