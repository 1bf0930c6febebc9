"""Several trees laid over one shape that contains them all, so that each can take a vector lane."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....runtime.engines import kernel
from ..forest import Forest


class Overlay(NamedTuple):
    """The shape's nodes in post-order, with a column per lane.

    Where the shape branches and a tree does not, the tree's node moves up into the first child. Where
    it has nothing, it gets a leaf that is infinitely dear to match and free to delete. Neither changes
    any distance.
    """

    degree: np.ndarray  #: of the shape
    node: np.ndarray  #: the forest's saddle that branches here in each lane, or -1
    height: np.ndarray
    gone: np.ndarray
    rest: np.ndarray
    waiting: int  #: the most finished nodes that wait for their parent at one time


@kernel
def overlay(forest: Forest, begin: int, end: int, lanes: int) -> Overlay:
    """Overlay the trees `begin` to `end` - 1, from their tops up, child by child."""
    start, first, children, size = forest.start, forest.first, forest.children, forest.size
    beside, held, urgency = np.empty(lanes, np.int64), np.empty(lanes, np.int64), np.empty(lanes)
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
        for lane in range(lanes):
            n = node[here, lane] = pending[count, lane]
            height[here, lane] = np.inf if n < 0 else forest.height[n]
            gone[here, lane] = 0.0 if n < 0 else forest.gone[n]
            rest[here, lane] = 0.0 if n < 0 or moved_up[count, lane] else forest.rest[n]
            is_saddle = n >= 0 and first[n + 1] > first[n]
            beside[lane] = size[n] - size[children[first[n]]] if is_saddle else 0
            urgency[lane] = size[n] ** 2 if is_saddle else 0
        allowed, degree[here] = _best_filled(beside, urgency), 0
        for lane in range(lanes):
            held[lane] = node[here, lane]
            if 0 < beside[lane] <= allowed:
                degree[here] = max(degree[here], first[held[lane] + 1] - first[held[lane]])
            else:
                node[here, lane] = -1
        for rank in range(degree[here]):
            for lane in range(lanes):
                n = node[here, lane]
                moved_up[count, lane] = n < 0
                if n < 0:
                    pending[count, lane] = held[lane] if rank == 0 else -1
                else:
                    pending[count, lane] = children[first[n] + rank] if first[n] + rank < first[n + 1] else -1
            count += 1
        waiting = max(waiting, count)
    return Overlay(degree[here:], node[here:], height[here:], gone[here:], rest[here:], waiting)


@kernel
def _best_filled(beside: np.ndarray, urgency: np.ndarray) -> int:
    """How large a side subtree the shape takes next. Lanes with a larger one wait for more company."""
    best, best_filling = 0, 0.0
    for allowed in beside:
        filling = 0.0
        for lane in range(len(beside)):
            filling += beside[lane] * urgency[lane] if beside[lane] <= allowed else 0.0
        if filling > best_filling * allowed:
            best, best_filling = allowed, filling / allowed
    return best
