"""Finds the maxima of a film, names them by its truth, and scores the ids that a tracker gives them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import branchmapping as bm

from .tracking_series import CLUTTER, Film, Recipe, Scene, film

#: The name of a maximum that several blobs share. Its links count neither way.
SHARED = -2
_LONG = 5  # sightings


class Case(NamedTuple):
    trees: list[bm.MergeTree]
    names: list[np.ndarray]  #: by node: the true blob; CLUTTER for noise
    times: np.ndarray
    spacing: float  #: in samples
    events: set[tuple[str, int, int]]


class Score(NamedTuple):
    """Counts, which add up over cases."""

    true_links: int
    found_links: int
    made_links: int
    wrong_links: int
    long_tracks: int
    whole_tracks: int

    @classmethod
    def total(cls, scores: Sequence[Score]) -> Score:
        return cls(*np.sum(scores, axis=0).tolist())

    @property
    def percent(self) -> tuple[float, float, float]:
        """Found, wrong, whole."""
        found, wrong, whole = (100 * part / max(of, 1) for of, part in zip(self[::2], self[1::2]))
        return found, wrong, whole

    @property
    def merit(self) -> float:
        return self.percent[0] - self.percent[1]

    def __str__(self) -> str:
        return "{:.1f} / {:.1f} / {:.0f}".format(*self.percent)


def generated(recipe: Recipe, seed: int) -> Case:
    periodic = "xyz"[: recipe.axes] if recipe.periodic else ""
    return detected(film(recipe, seed), recipe.threshold, recipe.width * recipe.spacing, recipe.spacing, periodic)


def detected(series: Film, threshold: float, width: float, spacing: float, periodic: str = "") -> Case:
    trees = [
        bm.from_field(scene.field, absolute_threshold=threshold, periodic=periodic, measures=True)
        for scene in series.scenes
    ]
    names = [_names(tree, scene, 1.5 * width) for tree, scene in zip(trees, series.scenes)]
    return Case(trees, names, np.array([scene.time for scene in series.scenes]), spacing, series.events)


def _names(tree: bm.MergeTree, scene: Scene, radius: float) -> np.ndarray:
    """A blob is the most persistent maximum close to it. If it has none, it may hide in the nearest."""
    names, leaves, axes = np.full(len(tree.parent), CLUTTER), tree.leaves, scene.centres.shape[1]
    real = scene.names != CLUTTER
    moves = np.asarray(tree.position)[leaves, None, :axes] - scene.centres[real]
    if tree.period is not None:
        moves -= tree.period[0] * np.rint(moves / tree.period[0])
    gaps = np.linalg.norm(moves, axis=2)
    is_seen, may_hide = (gaps.min(axis=0) < limit for limit in (radius, 2 * radius))
    host = leaves[
        np.where(is_seen, (tree.persistence[leaves, None] * (gaps < radius)).argmax(axis=0), gaps.argmin(axis=0))
    ]
    names[host[is_seen]] = scene.names[real][is_seen]
    names[host[may_hide & ~is_seen]] = SHARED
    names[np.bincount(host[is_seen], minlength=len(names)) > 1] = SHARED
    return names


def verdicts(case: Case, labels: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """For each maximum, step by step: whether a link that counts leads into it, and whether that is right."""
    name, label, _ = _columns(case, labels)
    before = _previous(label)
    counts = (before >= 0) & (np.maximum(name, name[before]) >= 0) & (np.minimum(name, name[before]) != SHARED)
    return counts, counts & (name == name[before])


def score(case: Case, labels: Sequence[np.ndarray]) -> Score:
    """A true link joins a blob's sightings in successive steps; a track is an unbroken series of them."""
    name, label, step = _columns(case, labels)
    before = _previous(name)
    is_link = (name >= 0) & (before >= 0) & (step - step[before] == 1)
    is_found = is_link & (label == label[before])
    order = np.argsort(name, kind="stable")
    track = np.cumsum(~is_link[order])
    is_long, breaks = np.bincount(track) >= _LONG, np.bincount(track, (is_link & ~is_found)[order])
    made, right = verdicts(case, labels)
    columns = is_link, is_found, made, made & ~right, is_long, is_long & (breaks == 0)
    return Score(*(int(column.sum()) for column in columns))


def event_counts(case: Case, tracking: bm.Tracking, kind: str) -> np.ndarray:
    """[true events, reported, right], away from the border. Both blobs must be the right ones.

    A true event counts if its blobs are ever seen apart. A report that is not true counts unless one of its maxima
    is shared: blobs that pass each other closely do merge and split as maxima.
    """
    seen, events = tracking.sightings, tracking.events
    name = np.array([case.names[member][node] for member, node in zip(seen.member, seen.node)])
    # The other blob is named where both are seen apart.
    named = dict(zip(zip(seen.member.tolist(), seen.feature.tolist()), name.tolist()))
    together = [set(names.tolist()) for names in case.names]
    true = {frozenset(blobs) for what, *blobs in case.events if what == kind and any(set(blobs) <= s for s in together)}
    place = seen.position[:, seen.position.any(axis=0)]
    in_view = (np.minimum(place, place.max() - place) > 0.75 * case.spacing).all(axis=1)
    reported = set()
    for own, other in zip(events.sighting[events.kind == kind], events.other[events.kind == kind]):
        pair = frozenset((name[own], named[seen.member[own], seen.feature[other]]))
        if pair in true or (in_view[own] and SHARED not in {*pair, name[other]}):
            reported.add(pair)
    return np.array([len(true), len(reported), len(true & reported)])


def _columns(case: Case, labels: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    leaves = [tree.leaves for tree in case.trees]
    name, label = (np.concatenate([own[at] for own, at in zip(column, leaves)]) for column in (case.names, labels))
    return name, label, np.repeat(np.arange(len(leaves)), [len(at) for at in leaves])


def _previous(values: np.ndarray) -> np.ndarray:
    """For each entry, the last one before it with the same value, or -1."""
    order, before = np.argsort(values, kind="stable"), np.full(len(values), -1)
    before[order[1:]] = np.where(np.diff(values[order]) == 0, order[:-1], -1)
    return before
