"""The labelled maxima of all members as columns, and their order along the tracks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..trees.merge_tree import MergeTree


class Sightings(NamedTuple):
    """An entry per maximum, member by member, and within a member by feature."""

    member: np.ndarray
    node: np.ndarray
    feature: np.ndarray
    value: np.ndarray
    persistence: np.ndarray
    position: np.ndarray  #: (n, 3); zeros where a tree has none
    vertex: np.ndarray  #: -1 where a tree has none
    confidence: np.ndarray  #: of the link into it; NaN without one
    measures: dict[str, np.ndarray]  #: of its peak's region; NaN where a tree has none


class Walk(NamedTuple):
    """The sightings by feature, then by run, then in time."""

    order: np.ndarray
    sizes: np.ndarray  #: of each track
    ends: np.ndarray  #: where each track ends in `order`
    first: np.ndarray  #: each track's first sighting
    last: np.ndarray
    run: np.ndarray  #: of each sighting


def sightings(trees: Sequence[MergeTree], labels: Sequence[np.ndarray], confidence: Sequence[np.ndarray]) -> Sightings:
    parts, measured = [], []
    for member, (tree, ids, sure) in enumerate(zip(trees, labels, confidence)):
        nodes = np.flatnonzero(ids >= 0)
        nodes = nodes[np.argsort(ids[nodes])]
        vertex = np.full(len(ids), -1) if tree.vertex is None else tree.vertex
        columns = (ids, tree.value, tree.persistence, positions_3d(tree), vertex, sure)
        parts.append((np.full(len(nodes), member), nodes, *(column[nodes] for column in columns)))
        rows = np.searchsorted(tree.leaves, nodes)
        measured.append((len(nodes), {name: column[rows] for name, column in (tree.measures() or {}).items()}))
    measures = {
        name: np.concatenate([own.get(name, np.full(count, np.nan)) for count, own in measured])
        for name in dict.fromkeys(name for _, own in measured for name in own)
    }
    return Sightings._make([*map(np.concatenate, zip(*parts)), measures])


def walk(seen: Sightings, runs: Sequence[np.ndarray]) -> Walk:
    run_of_member = np.repeat(np.arange(len(runs)), [len(run) for run in runs])[np.argsort(np.concatenate(runs))]
    run = run_of_member[seen.member]
    track = seen.feature * len(runs) + run
    order, sizes = np.argsort(track, kind="stable"), np.unique(track, return_counts=True)[1]
    ends = np.cumsum(sizes)
    return Walk(order, sizes, ends, order[ends - sizes], order[ends - 1], run)


def positions_3d(tree: MergeTree) -> np.ndarray:
    return tree.places(np.arange(len(tree.parent)))


def periods_3d(trees: Sequence[MergeTree]) -> np.ndarray:
    """A row per member; 0 along an open axis."""
    return np.array([(*(() if tree.period is None else tree.period), 0.0, 0.0, 0.0)[:3] for tree in trees])
