"""Joins basins along their contacts, from the highest contact down.

Basins are numbered from the lowest maximum up. So where two groups meet, the one whose greatest number is
smaller ends: its branch has its foot at that contact, and the other's branch is its stem.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..runtime.engines import Entry
from ..trees.measures import group_order
from ..trees.pointers import follow
from .budget import Budget

_LOOP_CONTACTS = 200  # up to here a plain loop is quicker than a round in vectors
_NUMPY_SECONDS_PER_BASIN = 5e-7
_MERGE = Entry(__name__, "_end_in_turn", "merge_basins")


def merge(
    saddle: np.ndarray, one: np.ndarray, other: np.ndarray, basins: int, budget: Budget
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each node's parent; the contacts that join something new, and their nodes. Contacts come in descending order.

    The nodes are the basins, and then the saddles of those contacts.
    """
    foot, stem = np.full(basins, len(saddle)), np.arange(basins)
    if budget.compiles(_MERGE, basins * _NUMPY_SECONDS_PER_BASIN):
        _MERGE.get(True)(one.astype(np.int64), other.astype(np.int64), stem.copy(), foot, stem)
    else:
        _end_in_rounds(one, other, foot, stem)
    ending = np.full(len(saddle) + 1, -1)
    ending[foot] = np.arange(basins)
    joins = np.flatnonzero(ending[:-1] >= 0)
    node = basins - 1 + np.cumsum(np.diff(saddle[joins], prepend=-1) != 0)
    return _parents(ending[joins], stem, node), joins, node


def _parents(ending: np.ndarray, stem: np.ndarray, node: np.ndarray) -> np.ndarray:
    """String up each branch: its leaf, the nodes where others end on it, and the node where it ends itself."""
    order = group_order(stem.take(ending), len(stem))
    branch, on_branch = stem.take(ending.take(order)), node.take(order)
    last = np.arange(len(stem))
    last[branch] = on_branch  # of repeated indices NumPy keeps the last
    previous = np.where(np.diff(branch, prepend=-1) != 0, branch, np.roll(on_branch, 1))
    parent = np.full(node.max(initial=len(stem) - 1) + 1, -1)
    for above, below in (previous, on_branch), (last.take(ending), node):
        apart = above != below  # several contacts can share a saddle
        parent[above[apart]] = below[apart]
    return parent


def spanning_forest(one: np.ndarray, other: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Boruvka's algorithm: the edges that join something new when taken in order, and each vertex's component."""
    component, spanning = np.arange(count), np.zeros(len(one), bool)
    alive = np.flatnonzero(one != other)
    a, b = one.take(alive).astype(np.intp), other.take(alive).astype(np.intp)
    while len(alive):
        best, own = _first_edges(a, b, count), np.arange(count)
        spanning[alive.take(best[best < len(a)])] = True
        target = np.where(best < len(a), (a + b).take(best, mode="clip") - own, own)
        is_root = (target.take(target) == own) & (own <= target)
        target = (np.cumsum(is_root) - 1).take(follow(np.where(is_root, own, target)))
        component, a, b, count = target.take(component), target.take(a), target.take(b), int(is_root.sum())
        apart = np.flatnonzero(a != b)
        alive, a, b = alive.take(apart), a.take(apart), b.take(apart)
    return np.flatnonzero(spanning), component


def _end_in_rounds(one: np.ndarray, other: np.ndarray, foot: np.ndarray, stem: np.ndarray) -> None:
    """Fills `foot` and `stem`. All groups whose highest contact leads to an elder group can end at once."""
    contact = spanning_forest(one, other, len(stem))[0] if len(one) > _LOOP_CONTACTS else np.arange(len(one))
    basin, a, b, ended = stem.copy(), one.take(contact), other.take(contact), len(contact)
    while len(contact) > _LOOP_CONTACTS and ended > len(contact) / 16:
        best = _first_edges(a, b, len(basin))
        younger, elder = np.minimum(a, b), np.maximum(a, b)
        is_foot = best.take(younger) == np.arange(len(a))
        feet, rest = np.flatnonzero(is_foot), np.flatnonzero(~is_foot)
        target, younger, ended = np.arange(len(basin)), younger.take(feet), len(feet)
        target[younger] = elder.take(feet)
        goes_on, target = target == np.arange(len(basin)), follow(target)
        foot[basin.take(younger)], stem[basin.take(younger)] = contact.take(feet), basin.take(target.take(younger))
        target = (np.cumsum(goes_on) - 1).take(target)
        contact, basin, a, b = contact.take(rest), basin[goes_on], target.take(a.take(rest)), target.take(b.take(rest))
    last_feet, stems = [len(contact)] * len(basin), list(range(len(basin)))
    _end_in_turn(a.tolist(), b.tolist(), list(stems), last_feet, stems)
    foot[basin], stem[basin] = np.append(contact, len(one))[last_feet], basin[stems]
    # A later round may have ended a stem above the foot of the branch.
    late = np.arange(len(stem))
    while len(late := late[foot.take(stem.take(late)) < foot.take(late)]):
        stem[late] = stem.take(stem.take(late))


def _end_in_turn(one: Any, other: Any, shortcut: Any, foot: Any, stem: Any) -> None:
    """Union-find, on lists or compiled."""
    for contact in range(len(one)):
        a, b = one[contact], other[contact]
        while shortcut[a] != a:
            shortcut[a] = shortcut[shortcut[a]]
            a = shortcut[a]
        while shortcut[b] != b:
            shortcut[b] = shortcut[shortcut[b]]
            b = shortcut[b]
        if a != b:
            younger, elder = (a, b) if a < b else (b, a)
            foot[younger], stem[younger], shortcut[younger] = contact, elder, elder


def _first_edges(a: np.ndarray, b: np.ndarray, count: int) -> np.ndarray:
    """At each vertex, the first of the edges from `a` to `b`; their number if it has none."""
    at_a, at_b = np.full(count, len(a)), np.full(count, len(a))
    at_a[a[::-1].copy()] = at_b[b[::-1].copy()] = np.arange(len(a) - 1, -1, -1)  # the last assignment stays
    return np.minimum(at_a, at_b)  # type: ignore[no-any-return]
