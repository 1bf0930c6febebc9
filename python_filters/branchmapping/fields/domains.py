"""Which samples of a field are neighbours.

Both kinds of domain work on `rank`: each sample's place in the order of values, or -1 if it is left out.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import Union

import numpy as np

# TTK's triangulation: the edges from a vertex to later ones, as steps along (z, y, x).
STEPS = ((0, 0, 1), (0, 1, 0), (0, 1, -1), (1, 0, 0), (1, 0, -1), (1, 1, 0), (1, 1, -1))
_FROM_TO = {0: (slice(None), slice(None)), 1: (slice(-1), slice(1, None)), -1: (slice(1, None), slice(-1))}
_ACROSS_SEAM = {1: (slice(-1, None), slice(1)), -1: (slice(1), slice(-1, None))}


class Grid:
    """A regular grid of up to three axes. The last axis is x, which runs fastest, as in VTK.

    `periodic` has a flag for each axis of `shape`: whether its last layer adjoins its first.
    """

    def __init__(self, shape: Sequence[int], periodic: Sequence[bool] | None = None) -> None:
        flags = [False] * len(shape) if periodic is None else periodic[len(periodic) - len(shape) :]
        axes = [(int(size), bool(wraps)) for size, wraps in zip(shape, flags) if size > 1]
        self.shape, self.periodic = zip(*[(1, False)] * (3 - len(axes)), *axes)

    def ends(self, values: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Views of `values` at the two ends of the edges, in batches."""
        block = values.reshape(self.shape)
        for step in STEPS:
            parts = [
                [_FROM_TO[offset], _ACROSS_SEAM[offset]] if offset and wraps else [_FROM_TO[offset]]
                for offset, wraps in zip(step, self.periodic)
            ]
            for part in itertools.product(*parts):
                here, there = zip(*part)
                yield block[here], block[there]

    def ascend(self, rank: np.ndarray) -> np.ndarray:
        """The rank of a higher neighbour of each sample, or its own if it has none."""
        higher = rank.copy()
        for (rank_a, rank_b), (higher_a, higher_b) in zip(self.ends(rank), self.ends(higher)):
            np.maximum(higher_a, rank_b, out=higher_a)
            np.maximum(higher_b, rank_a, out=higher_b)
        return higher


class Graph:
    """Edges from `first[k]` to `second[k]`. They may repeat."""

    def __init__(self, first: np.ndarray, second: np.ndarray) -> None:
        self.first, self.second = first, second

    def ends(self, values: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        yield values[self.first], values[self.second]

    def ascend(self, rank: np.ndarray) -> np.ndarray:
        higher = rank.copy()
        rank_a, rank_b = rank[self.first], rank[self.second]
        higher[np.where(rank_a < rank_b, self.first, self.second)] = np.maximum(rank_a, rank_b)
        return higher


Domain = Union[Grid, Graph]


def cell_edges(corners: int) -> list[tuple[int, int]]:
    """The edges of that triangulation inside a cell of 2, 4 or 8 corners, numbered with x fastest."""
    ends = Grid([2] * (corners.bit_length() - 1)).ends(np.arange(corners))
    return [edge for first, second in ends for edge in zip(first.ravel().tolist(), second.ravel().tolist())]
