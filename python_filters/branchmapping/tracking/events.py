"""Which feature a new one came from, and which a vanishing one went into, read from the merge tree."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..trees.merge_tree import MergeTree
from ..trees.normal_form import NormalForm
from .polylines import shortest
from .sightings import Sightings, Walk, periods_3d, positions_3d
from .space import bounds

# Two maxima touch if their saddle is this far up the lesser one, counted from the ground that both stand on.
_TOUCHING = 0.15


class Events(NamedTuple):
    """Splits and merges. The numbers are entries in `Tracking.sightings`."""

    kind: np.ndarray  #: "split" or "merge"
    sighting: np.ndarray  #: a new feature's first, or a vanishing feature's last
    other: np.ndarray  #: its parent just before, or its heir just after


class Kin(NamedTuple):
    """By entry in the sightings."""

    relative: np.ndarray  #: the sighting in the same member that its branch runs into, or -1
    touches: np.ndarray


def kin(trees: Sequence[MergeTree], seen: Sightings, ends: np.ndarray) -> Kin:
    """The relatives of the sightings `ends`, which are the first of their tracks, or the last."""
    count, periods = len(seen.member), periods_3d(trees)
    found, lasts = Kin(np.full(count, -1), np.zeros(count, bool)), np.ones(count, bool)
    lasts[ends] = False
    on_border = _on_border(trees, seen.position) & (periods[seen.member] == 0)
    for member in np.unique(seen.member[ends]):
        form, (start, stop) = trees[member].normal, np.searchsorted(seen.member, [member, member + 1])
        own = np.empty(stop - start, np.int64)
        own[form.leaf_rank[form.owner[seen.node[start:stop]]]] = np.arange(start, stop)
        if lasts[own].any():
            relative, touches = _relatives(form, seen.position[own], periods[member], lasts[own])
            # On a border that its relative is not on, a feature enters or leaves.
            touches &= ~(on_border[own[~lasts[own]]] & ~on_border[own[relative]]).any(axis=1)
            found.relative[own[~lasts[own]]], found.touches[own[~lasts[own]]] = own[relative], touches
    return found


def _on_border(trees: Sequence[MergeTree], places: np.ndarray) -> np.ndarray:
    """By place and axis: whether no node of any member lies farther out."""
    low, high = bounds([positions_3d(tree) for tree in trees if tree.position is not None] or [np.zeros((1, 3))])
    return (places <= low) | (places >= high)  # type: ignore[no-any-return]


def events(seen: Sightings, path: Walk, parents: Kin, heirs: Kin) -> Events:
    """In the order of the members."""
    place = np.argsort(path.order)
    splits, merges = np.flatnonzero(parents.touches), np.flatnonzero(heirs.touches)
    own = np.append(splits, merges)
    other = path.order[np.append(place[parents.relative[splits]] - 1, place[heirs.relative[merges]] + 1)]
    order = np.argsort(seen.member[own], kind="stable")
    return Events(np.repeat(["split", "merge"], [len(splits), len(merges)])[order], own[order], other[order])


def _relatives(
    form: NormalForm, place: np.ndarray, period: np.ndarray, lasts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each maximum that does not last, the lasting one that its branch runs into, and whether the two touch.

    All arrays are in the order of `form.leaves`, and at least one maximum lasts.
    """
    # In post-order, the leaves above a node are a range.
    first_leaf, end_leaf = form.leaf_rank.tolist(), (form.leaf_rank + 1).tolist()
    for node in np.flatnonzero(form.degree).tolist():
        first_leaf[node] = first_leaf[form.child_lists[node][0]]
    lasting = np.flatnonzero(lasts)
    lasting_before, parent = np.append(0, np.cumsum(lasts)).tolist(), form.parent.tolist()
    meeting = list(range(len(form)))
    for node in reversed(meeting):
        if lasting_before[end_leaf[node]] == lasting_before[first_leaf[node]]:
            meeting[node] = meeting[parent[node]]

    height, ground = form.height[form.leaves], form.base[form.branch_foot]
    relative, touch = [], []
    for leaf in np.flatnonzero(~lasts).tolist():
        saddle = meeting[form.leaves[leaf]]
        # Several may lie beyond that saddle: the nearest, or without positions the highest.
        near = lasting[lasting_before[first_leaf[saddle]] : lasting_before[end_leaf[saddle]]]
        gaps = np.linalg.norm(shortest(place[near] - place[leaf], period), axis=1)
        near = near[gaps == gaps.min()]
        other = near[height[near].argmax()]
        floor = min(ground[leaf], ground[other])
        relative.append(other)
        touch.append(form.height[saddle] - floor > _TOUCHING * (min(height[leaf], height[other]) - floor))
    return np.array(relative, np.int64), np.array(touch, bool)
