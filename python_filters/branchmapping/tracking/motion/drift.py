"""Finds the steps in which everything shifts by more than neighbours could vote on, as in a wind or a moving frame."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..maxima import Maxima
from ..neighbours import squares, wrap

_WATCHED, _PROPOSING = 32, 12  # of the most persistent maxima
_SLACK = 0.45  # spacings

#: The odds of pairs of maxima by their looks.
Likeness = Callable[[np.ndarray, np.ndarray], np.ndarray]


def common_shifts(maxima: Maxima, likeness: Likeness) -> np.ndarray:
    """(axes, frames): the move in the step from each frame; 0 unless it fits clearly better than none."""
    prominent = maxima.tiers[0]
    prominent = prominent[np.lexsort((-maxima.persistence[prominent], maxima.frame[prominent]))]
    frames = np.split(prominent, np.searchsorted(maxima.frame[prominent], np.arange(1, len(maxima.time))))
    shifts, duration = np.zeros((len(maxima.place), len(frames)), np.float32), np.diff(maxima.time)
    steps = [step for step, pair in enumerate(zip(frames, frames[1:])) if min(map(len, pair)) >= 3]
    for step in steps:
        shifts[:, step] = _shift(maxima, frames[step][:_WATCHED], frames[step + 1][:_WATCHED], likeness)
    found, others = ([step for step in steps if shifts[:, step].any() == wanted] for wanted in (True, False))
    if len(found) > len(others):  # a wind blows in the other steps too
        shifts[:, others] = np.median(shifts[:, found] / duration[found], axis=1, keepdims=True) * duration[others]
    return shifts


def _shift(maxima: Maxima, before: np.ndarray, after: np.ndarray, likeness: Likeness) -> np.ndarray:
    moves, alike = maxima.moves(before[:, None], after[None]), np.minimum(likeness(before[:, None], after[None]) / 2, 1)

    def fits(shifts: np.ndarray) -> np.ndarray:
        """For each shift, about how many maxima it brings to one like them."""
        misses = squares(wrap(moves[..., None] - shifts[:, None, None], maxima.space.period))
        fit = alike[..., None] / (1 + (misses / (_SLACK * maxima.spacing[0]) ** 2) ** 2)
        return (fit.max(axis=0).sum(axis=0) + fit.max(axis=1).sum(axis=0)) / 2  # type: ignore[no-any-return]

    none, count = np.zeros((len(moves), 1), np.float32), min(alike.shape)
    needed = fits(none)[0] + 0.15 * count + 1.2
    if needed > 0.8 * count:
        return none[:, 0]
    proposed = moves[:, :_PROPOSING, :_PROPOSING].reshape(len(moves), -1)
    scores = fits(proposed)
    return proposed[:, scores.argmax()] if scores.max() > max(needed, 0.35 * count) else none[:, 0]
