"""Chooses one persistence level for a series from its persistence curve.

On logarithmic axes, noise is a drop of the curve, and the features above it are a plateau. The level goes on
the first plateau whose features stand clear. A curve without one is cut where few enough features are left.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .merge_tree import MergeTree

_READABLE = 16  # features in a busy member, where the curve suggests no number
_MOST_WITHOUT_PLATEAU = 1000
_SAMPLES_PER_PEAK = 30  # white noise has a maximum in every 3 to 15
_FEW = 5  # the tail of any curve has plateaus of this many
_FLAT = 0.25  # a plateau loses less than this share of its features when the level doubles
_STEPS = 8  # levels tried per doubling
_VISIBLE = 0.01  # of the range: a lower peak does not show in a picture of the field
_TALL = 0.05  # of the range
_FAINT_MEMBER = 0.25  # of the range


class _Curve:
    """The branches of the members that are not blank or faint, whose noise would pass for a plateau."""

    def __init__(self, trees: Sequence[MergeTree]) -> None:
        ranges = np.sort([tree.value_range for tree in trees])
        self.span = float(ranges[round(0.9 * (len(ranges) - 1))])
        self.trees = [tree for tree in trees if tree.value_range >= _FAINT_MEMBER * self.span]
        self.members = [np.sort(tree.branches.persistence[tree.branches.persistence > 0]) for tree in self.trees]
        self.pooled = np.sort(np.concatenate(self.members))

    def above(self, level: float) -> np.ndarray:
        return self.pooled[np.searchsorted(self.pooled, level, "right") :]

    def features(self, levels: np.ndarray | float) -> np.ndarray:
        """How many a busy member has: the mean, weighted by that number itself."""
        counts = np.array([len(member) - np.searchsorted(member, levels, "right") for member in self.members], float)
        return (counts**2).sum(axis=0) / np.maximum(counts.sum(axis=0), 1)  # type: ignore[no-any-return]

    def levels(self) -> np.ndarray:
        lowest = max(self.pooled[0] / 4, self.span * 1e-9)
        return self.span * 2.0 ** (np.arange(np.floor(np.log2(lowest / self.span) * _STEPS), 0) / _STEPS)  # type: ignore[no-any-return]


def auto_level(trees: Sequence[MergeTree]) -> float:
    """An absolute level of three digits at most, so that it can be typed back in."""
    varying = [tree for tree in trees if tree.value_range]
    return float(f"{_level(_Curve(varying)):.3g}") if varying else 0.0


def _level(curve: _Curve) -> float:
    below_all = float(curve.pooled[0]) / 2
    if curve.pooled[0] >= _VISIBLE / 2 * curve.span and not _is_rounding_noise(curve):
        return below_all
    for start, middle in _plateaus(curve):
        if _stands_clear(curve, start, middle):
            return _without_invisible(curve, middle)
    if _is_all_features(curve):
        return below_all
    levels = curve.levels()
    readable = np.append(levels[curve.features(levels) <= _READABLE], curve.span)
    return _without_invisible(curve, float(readable[0]))


def _is_all_features(curve: _Curve) -> bool:
    """Whether most branches are tall, and are not the maxima of single samples."""
    samples = sum(np.inf if tree.vertex is None else tree.vertex.max() for tree in curve.trees)
    are_wide = samples >= _SAMPLES_PER_PEAK * len(curve.pooled)
    return bool(
        are_wide and np.median(curve.pooled) >= _TALL * curve.span and curve.features(0) <= _MOST_WITHOUT_PLATEAU
    )


def _is_rounding_noise(curve: _Curve) -> bool:
    """Whether the values come in small steps, and many branches are one step long."""
    steps = curve.pooled / curve.pooled[0]
    in_steps = np.abs(steps - np.round(steps)).max() < 0.01
    return bool(in_steps and np.mean(steps < 1.5) > 0.25 and curve.pooled[0] <= curve.span / 10)


def _plateaus(curve: _Curve) -> Iterator[tuple[float, float]]:
    """Where each flat stretch after a drop starts, and its flattest level."""
    levels = curve.levels()
    count = len(curve.pooled) - np.searchsorted(curve.pooled, levels, "right")
    loss = 1 - count[_STEPS:] / count[:-_STEPS]
    after_drop = (3 * loss < np.maximum.accumulate(loss)) & (count[:-_STEPS] < 0.95 * len(curve.pooled))
    ends = np.flatnonzero(np.diff((loss < _FLAT) & after_drop, prepend=False, append=False))
    for start, end in ends.reshape(-1, 2):
        flattest = start + np.flatnonzero(loss[start:end] == loss[start:end].min())
        yield float(levels[start]), float(levels[flattest[len(flattest) // 2] + _STEPS // 2])


def _stands_clear(curve: _Curve, start: float, level: float) -> bool:
    """Whether what lies above a plateau is features, rather than coarser noise or the tail of a continuum."""
    kept, features = curve.above(level), curve.features(level)
    if features <= _FEW:
        noise_ends_sharply = start <= 12 * np.median(curve.pooled[: -len(kept)])
        return bool(start <= curve.span * (0.25 if noise_ends_sharply else 0.05))
    typical = np.median(kept)
    return bool(features <= 2 * _READABLE or typical >= _TALL * curve.span or np.mean(kept < typical / 5) < 0.02)


def _without_invisible(curve: _Curve, level: float) -> float:
    """Raise the level to what is visible, unless most features are fainter, as beside one giant peak."""
    raised = max(level, _VISIBLE * curve.span)
    return raised if 2 * len(curve.above(raised)) > len(curve.above(level)) else level
