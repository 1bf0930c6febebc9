"""The merge tree of a scalar field, in NumPy.

Every sample climbs to a maximum. Superlevel sets can only merge where two such basins touch, and only
along the heaviest spanning forest of these contacts, so the one sequential step takes one turn per maximum.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .contacts import contacts
from .domains import Domain


class Sweep(NamedTuple):
    """A forest with one tree per connected component. The maxima come first, and parents after children."""

    parent: np.ndarray
    sample: np.ndarray  #: where each node lies
    basin: np.ndarray  #: for each sample a leaf that it can climb to, or -1 if it is left out


def sweep(values: np.ndarray, domain: Domain, tree_type: str, valid: np.ndarray | None = None) -> Sweep:
    """Of equal values, the later sample counts as the higher, as in TTK."""
    order = _ascending(values)
    if valid is not None:
        order = order[valid[order]]
    if tree_type == "join":
        order = order[::-1]
    index: Any = np.int32 if len(values) < 2**31 else np.int64
    rank = np.full(len(values), -1, index)
    rank[order] = np.arange(len(order), dtype=index)

    summit = _follow(domain.ascend(rank)[order])
    is_maximum = summit == np.arange(len(order))
    maxima = np.flatnonzero(is_maximum)
    basin_by_rank = (np.cumsum(is_maximum, dtype=index) - 1)[summit]
    basin = np.append(basin_by_rank, index(-1))[rank]

    lower, other = contacts(domain, rank, basin)
    saddles, one, other, component = _spanning_contacts(lower, basin_by_rank[lower], other, len(maxima))
    parent, node_rank = _merge(maxima.tolist(), saddles.tolist(), one.tolist(), other.tolist())

    lowest = np.zeros(len(maxima), np.int64)
    if component.any():
        labels, first = np.unique(component[basin_by_rank], return_index=True)
        lowest[labels] = first
    for top in [node for node, below in enumerate(parent) if below < 0]:
        bottom = int(lowest[component[basin_by_rank[node_rank[top]]]])
        if bottom != node_rank[top]:
            parent[top] = len(parent)
            parent.append(-1)
            node_rank.append(bottom)
    return Sweep(np.array(parent), order[node_rank], basin)


def _ascending(values: np.ndarray) -> np.ndarray:
    """A stable argsort, several times as fast: sort the leading bits with the index in the others."""
    index_mask = 2 ** len(values).bit_length() - 1
    bits = np.add(values, 0.0, dtype=np.float64).view(np.int64)
    keys = (bits ^ (bits >> 63 & (2**63 - 1))) & ~index_mask | np.arange(len(values))
    keys.sort()
    order = keys & index_mask
    ordered = values[order]
    unsettled = np.flatnonzero(ordered[1:] < ordered[:-1])
    if len(unsettled):
        leading = keys & ~index_mask
        groups = np.unique(leading[unsettled])
        marks = np.zeros(len(keys) + 1, np.int8)
        marks[np.searchsorted(leading, groups)] += 1
        marks[np.searchsorted(leading, groups, side="right")] -= 1
        close = np.flatnonzero(marks.cumsum(dtype=np.int8))
        order[close] = order[close[np.argsort(ordered[close], kind="stable")]]
    return order


def _follow(pointer: np.ndarray) -> np.ndarray:
    """Where each chain of pointers ends."""
    while not np.array_equal(onward := pointer.take(pointer), pointer):
        pointer = onward
    return pointer


def _spanning_contacts(lower: np.ndarray, one: np.ndarray, other: np.ndarray, basins: int) -> tuple[np.ndarray, ...]:
    """Boruvka's algorithm: the contacts that join something new, descending; and each basin's component."""
    component, spanning = np.arange(basins), np.zeros(len(lower), bool)
    alive, a, b = np.arange(len(lower)), one, other
    while len(alive):
        # Of repeated indices NumPy keeps the last, which is the heaviest contact.
        best = np.full(basins, -1)
        best[np.column_stack([a, b]).ravel()] = np.arange(2 * len(alive)) >> 1
        joining = np.flatnonzero(best >= 0)
        spanning[alive[best[joining]]] = True
        target = np.arange(basins)
        target[joining] = a[best[joining]] + b[best[joining]] - joining
        mutual = joining[(target[target[joining]] == joining) & (joining < target[joining])]
        target[mutual] = mutual
        target = _follow(target)
        component, a, b = target[component], target.take(a), target.take(b)
        apart = np.flatnonzero(a != b)
        alive, a, b = alive.take(apart), a.take(apart), b.take(apart)
    chosen = np.flatnonzero(spanning)[::-1]
    return lower[chosen], one[chosen], other[chosen], np.unique(component, return_inverse=True)[1]


def _merge(maxima: list[int], saddles: list[int], one: list[int], other: list[int]) -> tuple[list[int], list[int]]:
    """Each node's parent and rank."""
    parent, node_rank = [-1] * len(maxima), maxima
    shortcut = list(range(len(maxima)))
    for saddle, *basins in zip(saddles, one, other):
        if node_rank[-1] != saddle:
            shortcut.append(len(parent))
            parent.append(-1)
            node_rank.append(saddle)
        for node in basins:
            while shortcut[node] != node:
                shortcut[node] = shortcut[shortcut[node]]
                node = shortcut[node]
            if node != len(parent) - 1:
                parent[node] = shortcut[node] = len(parent) - 1
    return parent, node_rank
