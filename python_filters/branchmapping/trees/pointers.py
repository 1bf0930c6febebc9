"""Walks along all the arcs of a forest at once, by pointer jumping."""

from __future__ import annotations

import numpy as np


def follow(pointer: np.ndarray, doublings: int = 0) -> np.ndarray:
    """Where each chain of pointers ends, at an entry that points to itself. The first `doublings` go unchecked."""
    for _ in range(doublings):
        pointer = pointer.take(pointer, mode="wrap")  # the quickest mode
    while not np.array_equal(onward := pointer.take(pointer, mode="wrap"), pointer):
        pointer = onward
    return pointer


def depths(parent: np.ndarray, length: np.ndarray | None = None) -> np.ndarray:
    """How many arcs lie between each node and one whose parent is -1; -1 if the way runs in a cycle.

    With `length`, each node's arc counts as that many.
    """
    depth, ancestor = np.append(parent >= 0 if length is None else length, 0), np.append(parent, -1)
    for _ in range(len(parent).bit_length()):
        if ancestor.max() < 0:
            break
        depth += depth[ancestor]
        ancestor = ancestor[ancestor]
    return np.where(ancestor < 0, depth, -1)[:-1]


def subtree_maxima(parent: np.ndarray, key: np.ndarray) -> np.ndarray:
    """The greatest `key` in each node's subtree.

    A round settles the leaves and the unbranched chains under them, so the leaves at least halve.
    """
    best, nodes = np.append(key, 0), np.arange(len(parent))
    below = parent
    while len(nodes):
        degree = np.bincount(below + 1, minlength=len(nodes) + 1)[1:]
        above = np.arange(len(nodes))
        only_children = np.flatnonzero((degree[below] == 1) & (below >= 0))
        above[below[only_children]] = only_children
        greatest = best[nodes]
        while True:
            greatest = np.maximum(greatest, greatest.take(above))
            if np.array_equal(onward := above.take(above), above):
                break
            above = onward
        best[nodes] = greatest
        is_open = degree[above] > 0
        feet = nodes[~is_open & is_open[below]]
        feet = feet[np.argsort(best[feet], kind="stable")]
        best[parent[feet]] = np.maximum(best[parent[feet]], best[feet])  # of repeated indices the last stays
        nodes, below = nodes[is_open], np.append(np.cumsum(is_open) - 1, -1)[below[is_open]]
    return best[:-1]
