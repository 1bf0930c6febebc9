"""Joins basins along their contacts, from the highest contact down."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..runtime.engines import Entry
from ..trees.pointers import follow
from .budget import Budget

_NUMPY_SECONDS_PER_BASIN = 1e-6
_MERGE = Entry(__name__, "_merge_in_turn", "merge_basins")


def merge(
    saddle: np.ndarray, one: np.ndarray, other: np.ndarray, basins: int, budget: Budget
) -> tuple[np.ndarray, np.ndarray]:
    """Each node's parent, and the contacts that join something new. Contacts come in descending order.

    The nodes are the basins, and then the saddles of those contacts.
    """
    parent, joins = np.full(2 * basins, -1), np.zeros(len(saddle), bool)
    if budget.compiles(_MERGE, basins * _NUMPY_SECONDS_PER_BASIN):
        columns = (np.ascontiguousarray(column, np.int64) for column in (saddle, one, other))
        count = _MERGE.get(True)(*columns, basins, np.arange(2 * basins), parent, joins)
        return parent[:count], np.flatnonzero(joins)
    chosen = spanning_forest(one, other, basins)[0]
    parents = parent.tolist()
    saddles, ones, others = (column[chosen].tolist() for column in (saddle, one, other))
    count = _merge_in_turn(saddles, ones, others, basins, list(range(2 * basins)), parents, [False] * len(chosen))
    return np.array(parents[:count]), chosen


def spanning_forest(one: np.ndarray, other: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Boruvka's algorithm: the edges that join something new when taken in order, and each vertex's component."""
    component, spanning = np.arange(count), np.zeros(len(one), bool)
    alive = np.flatnonzero(one != other)[::-1]
    a, b = one.take(alive).astype(np.intp), other.take(alive).astype(np.intp)
    while len(alive):
        # Of repeated indices NumPy keeps the last, which is the first edge.
        at_a, at_b, own = np.full(count, -1), np.full(count, -1), np.arange(count)
        at_a[a] = at_b[b] = np.arange(len(alive))
        best = np.maximum(at_a, at_b)
        spanning[alive.take(best[best >= 0])] = True
        target = np.where(best >= 0, a.take(best) + b.take(best) - own, own)
        is_root = (target.take(target) == own) & (own <= target)
        target = (np.cumsum(is_root) - 1).take(follow(np.where(is_root, own, target)))
        component, a, b, count = target.take(component), target.take(a), target.take(b), int(is_root.sum())
        apart = np.flatnonzero(a != b)
        alive, a, b = alive.take(apart), a.take(apart), b.take(apart)
    return np.flatnonzero(spanning), component


def _merge_in_turn(saddle: Any, one: Any, other: Any, count: int, shortcut: Any, parent: Any, joins: Any) -> int:
    """Union-find. Fills `parent` and `joins`, and returns the number of nodes."""
    last = -1
    for contact in range(len(saddle)):
        a, b = one[contact], other[contact]
        while shortcut[a] != a:
            shortcut[a] = shortcut[shortcut[a]]
            a = shortcut[a]
        while shortcut[b] != b:
            shortcut[b] = shortcut[shortcut[b]]
            b = shortcut[b]
        if a != b:
            if saddle[contact] != last:
                last, count = saddle[contact], count + 1
            parent[a] = parent[b] = shortcut[a] = shortcut[b] = count - 1
            parent[count - 1], joins[contact] = -1, True
    return count
