"""How far maxima move between members, and how unlike two of them are. All of it is free of units."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..trees.merge_tree import MergeTree

_PROMINENT = 0.1  # of the value range: lesser maxima may be noise, and say little about the motion
_MOST_PROMINENT = 100
_HEIGHT_REACH = 0.65  # of the taller one's height: the difference at which two maxima are plainly different
_PERSISTENCE_WEIGHT = 0.3


class Peaks(NamedTuple):
    """Maxima with their elder-rule branches, in the order of `NormalForm.leaves`."""

    height: np.ndarray
    saddle: np.ndarray
    position: np.ndarray

    @classmethod
    def of(cls, tree: MergeTree) -> Peaks:
        form = tree.normal
        position = np.zeros((len(tree.parent), 0)) if tree.position is None else tree.position
        return cls(form.height[form.leaves], form.base[form.branch_foot], position[form.leaf_source])

    @property
    def persistence(self) -> np.ndarray:
        return self.height - self.saddle

    def pick(self, which: np.ndarray) -> Peaks:
        return Peaks(*(column[which] for column in self))


class Motion(NamedTuple):
    reach: float  #: the distance from the expected place at which two maxima are plainly different
    value_range: float
    floor: float  #: the lowest height of all
    drift: np.ndarray  #: the common shift within each pair of members

    def unlikeness(self, a: Peaks, b: Peaks) -> np.ndarray:
        """For all pairs: 0 for equal maxima, 1 or more for plainly different ones.

        The last term keeps a feature from hopping to a ripple on its own top.
        """
        taller = np.clip(np.maximum(a.height[:, None], b.height) - self.floor, self.value_range / 10, self.value_range)
        heights = (a.height[:, None] - b.height) / (_HEIGHT_REACH * taller)
        total = np.maximum(a.persistence[:, None] + b.persistence, np.finfo(float).tiny)
        contrast = ((a.persistence[:, None] - b.persistence) / total) ** 2
        return _squared_gaps(a.position, b.position) / self.reach**2 + heights**2 + _PERSISTENCE_WEIGHT * contrast**2


def estimate_motion(
    trees: Sequence[MergeTree], pairs: Sequence[tuple[int, int]], drifts: bool, reach: float | None
) -> Motion:
    """The reach is half the spacing of the prominent maxima, or more if they are seen to move farther."""
    value_range = max(tree.value_range for tree in trees) or 1.0
    places = np.concatenate([tree.position for tree in trees if tree.position is not None])
    diameter = float(np.linalg.norm(np.ptp(places, axis=0))) or 1.0
    prominent = [_prominent(tree) for tree in trees]
    room = [_room(places, diameter / 2) for places in prominent]
    spacing = float(np.median(np.concatenate(room)))
    shifts = [_common_shift(prominent[a], prominent[b], spacing) if drifts else None for a, b in pairs]
    # Where too few maxima agree, the nearest step that has enough stands in.
    sure = [step for step, shift in enumerate(shifts) if shift is not None]
    drift = np.zeros((len(pairs), places.shape[1]))
    if sure:
        nearest_sure = np.rint(np.interp(range(len(pairs)), sure, range(len(sure)))).astype(int)
        drift = np.array([shifts[step] for step in sure])[nearest_sure]
    moves = []
    for (first, second), shift in zip(pairs, drift):
        gaps = _squared_gaps(prominent[first] + shift, prominent[second]) ** 0.5
        nearest, move = gaps.argmin(axis=1), gaps.min(axis=1)
        moves += move[2 * move < np.minimum(room[first], room[second][nearest])].tolist()
    if reach is None:
        reach = min(max(spacing / 2, 3 * float(np.quantile(moves or [0.0], 0.9))), diameter / 4)
    return Motion(reach, value_range, min(tree.normal.base[-1] for tree in trees), drift)


def _squared_gaps(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return sum((a[..., :, None, axis] - b[:, axis]) ** 2 for axis in range(b.shape[1]))  # type: ignore[return-value]


def _prominent(tree: MergeTree) -> np.ndarray:
    peaks = Peaks.of(tree)
    order = np.argsort(-peaks.persistence, kind="stable")[:_MOST_PROMINENT]
    return peaks.position[order[peaks.persistence[order] >= _PROMINENT * tree.value_range]]


def _room(places: np.ndarray, most: float) -> np.ndarray:
    """The distance from each place to the next."""
    gaps = _squared_gaps(places, places)
    return np.minimum(np.where(gaps > 0, gaps, np.inf).min(axis=1) ** 0.5, most)


def _common_shift(before: np.ndarray, after: np.ndarray, spacing: float) -> np.ndarray | None:
    """The shift that brings most maxima close to one of the next member; None, unless three agree."""
    none = np.zeros(before.shape[1])
    voters = before[:16]
    gaps = _squared_gaps(voters[:6], after)
    nearby = np.argsort(gaps, axis=1)[:, :10]
    shifts = np.vstack([none, (after[nearby] - voters[:6, None]).reshape(-1, len(none))])
    misses = _squared_gaps(voters + shifts[:, None], after) / (spacing / 4) ** 2
    # In a regular pattern several shifts fit. A shift by one spacing must explain one more maximum.
    best = (np.minimum(misses.min(axis=2), 1).sum(axis=1) + np.linalg.norm(shifts, axis=1) / spacing).argmin()
    agree = misses[best].min(axis=1) < 1
    if np.count_nonzero(agree) < 3:
        return None
    return np.median((after[misses[best].argmin(axis=1)] - voters)[agree], axis=0)  # type: ignore[no-any-return]
