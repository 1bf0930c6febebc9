"""The elder-rule branches of a whole tree, from which any threshold picks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .pointers import subtree_maxima

_LOOP_NODES = 400  # up to here a plain loop is quicker than the calls of the vector form


class Branches(NamedTuple):
    leaves: np.ndarray  #: from the youngest to the eldest
    persistence: np.ndarray  #: of each of `leaves`
    of_node: np.ndarray  #: the branch that each node's arc lies on, as a place in `leaves`

    def surviving(self, min_persistence: float, most: int | None) -> np.ndarray:
        """Which branches stay. The eldest always does, and no branch stays without the one that it grows from."""
        survives = self.persistence > min_persistence
        survives[-1] = True
        if most is not None and np.count_nonzero(survives) > most:
            candidates = np.flatnonzero(survives)
            survives[candidates[np.argsort(self.persistence[candidates], kind="stable")[:-most]]] = False
        return survives


def elder_branches(parent: np.ndarray, height: np.ndarray, tie_rank: np.ndarray) -> Branches:
    """Of equally high leaves, the one with the greater `tie_rank` is the elder."""
    leaves = np.flatnonzero(np.bincount(parent + 1, minlength=len(parent) + 1)[1:] == 0)
    rise = np.diff(height[leaves])
    if ((rise < 0) | ((rise == 0) & (np.diff(tie_rank[leaves]) < 0))).any():
        leaves = leaves[np.lexsort((tie_rank[leaves], height[leaves]))]
    if len(parent) <= _LOOP_NODES:
        of_node = _walk_down(parent.tolist(), leaves.tolist())
    else:
        seniority = np.full(len(parent), -1)
        seniority[leaves] = np.arange(len(leaves))
        of_node = subtree_maxima(parent, seniority)
    feet = np.flatnonzero((of_node[parent] != of_node) & (parent >= 0))
    base = np.full(len(leaves), height.min())
    base[of_node[feet]] = height[parent[feet]]
    return Branches(leaves, height[leaves] - base, of_node)


def _walk_down(parent: list[int], leaves: list[int]) -> np.ndarray:
    of_node = [-1] * len(parent)
    for branch in reversed(range(len(leaves))):
        node = leaves[branch]
        while node >= 0 and of_node[node] < 0:
            of_node[node], node = branch, parent[node]
    return np.array(of_node)
