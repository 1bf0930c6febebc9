"""What the boundaries on grids and on other meshes share."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....trees.measures import group_maxima

_ROUNDS, _SHRINK, _INFLATE = 4, 0.5, -0.53


class Boundary(NamedTuple):
    """Features share no points."""

    points: np.ndarray
    ids: np.ndarray  #: of each point
    cells: np.ndarray  #: triangles, or segments


def crossing_levels(ids: np.ndarray, inner: np.ndarray, outer: np.ndarray) -> np.ndarray:
    """By id, the height at which its region ends, from the heights at both ends of the edges that leave it."""
    lowest = -group_maxima(ids, -inner.astype(float))
    below = group_maxima(ids, np.where(outer <= lowest[ids], outer, -np.inf))
    return (lowest + np.where(np.isfinite(below), below, lowest)) / 2  # type: ignore[no-any-return]


def smoothed(points: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """Taubin's smoothing, which keeps the volume."""
    start, end = cells.ravel(), np.roll(cells, 1, axis=1).ravel()
    degree, axes = np.maximum(np.bincount(start, minlength=len(points)), 1), points.T.copy()
    for along in axes:
        for factor in (_SHRINK, _INFLATE) * _ROUNDS:
            along += factor * (np.bincount(start, along.take(end), len(points)) / degree - along)
    return axes.T
