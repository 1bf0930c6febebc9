"""Several trees laid over one shape that contains them all, so that each can take a vector lane."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..engines import kernel
from .forest import Forest


class Overlay(NamedTuple):
    """The shape's nodes in post-order, with a column per lane.

    Where a tree has a leaf and the shape goes on, the leaf moves up into the first child. Where it
    has nothing, it gets a leaf that is infinitely dear to match and free to delete. Neither changes
    any distance.
    """

    degree: np.ndarray  #: of the shape
    node: np.ndarray  #: the forest's node in each lane, or -1
    height: np.ndarray
    gone: np.ndarray
    rest: np.ndarray
    waiting: int  #: the most finished nodes that wait for their parent at one time


@kernel
def overlay(forest: Forest, begin: int, end: int, lanes: int) -> Overlay:
    """Overlay the trees `begin` to `end` - 1, from their tops up, child by child."""
    start, first, children = forest.start, forest.first, forest.children
    room = start[end] - start[begin]
    degree, node = np.empty(room, np.int64), np.empty((room, lanes), np.int64)
    height, gone, rest = np.empty((room, lanes)), np.empty((room, lanes)), np.empty((room, lanes))
    pending, moved_up = np.empty((room, lanes), np.int64), np.empty((room, lanes), np.int64)
    for lane in range(lanes):
        pending[0, lane] = start[begin + lane + 1] - 1 if begin + lane < end else -1
        moved_up[0, lane] = 0
    here, count, waiting = room, 1, 1
    while count:
        here, count = here - 1, count - 1
        widest = 0
        for lane in range(lanes):
            n = node[here, lane] = pending[count, lane]
            height[here, lane] = np.inf if n < 0 else forest.height[n]
            gone[here, lane] = 0.0 if n < 0 else forest.gone[n]
            rest[here, lane] = 0.0 if n < 0 or moved_up[count, lane] else forest.rest[n]
            if n >= 0:
                widest = max(widest, first[n + 1] - first[n])
        degree[here] = widest
        for rank in range(widest):
            for lane in range(lanes):
                n = node[here, lane]
                own = 0 if n < 0 else first[n + 1] - first[n]
                moved_up[count, lane] = own == 0
                if own == 0:
                    pending[count, lane] = n if rank == 0 else -1
                else:
                    pending[count, lane] = children[first[n] + rank] if rank < own else -1
            count += 1
        waiting = max(waiting, count)
    return Overlay(degree[here:], node[here:], height[here:], gone[here:], rest[here:], waiting)
