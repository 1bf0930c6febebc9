"""What a distance matrix says about the members. Nothing here assumes the triangle inequality."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..distances.matrix.medoids import checked_matrix, medoids

_DIP = 0.2  # how far below the peak before it the mean distance must fall to count as a return
_NEARLY_AS_DEEP = 0.1


def medoid(matrix: ArrayLike) -> int:
    """The member with the least sum of distances to the others.

    >>> medoid([[0, 1, 3], [1, 0, 2], [3, 2, 0]])
    1
    """
    return medoids(matrix)[0]


def outlier_scores(matrix: ArrayLike) -> np.ndarray:
    """Each member's median distance to the others, over the median of those: 1 is typical.

    >>> outlier_scores([[0, 1, 1, 5], [1, 0, 1, 5], [1, 1, 0, 5], [5, 5, 5, 0]]).tolist()
    [1.0, 1.0, 1.0, 5.0]
    """
    typical = np.median(np.sort(checked_matrix(matrix), axis=1)[:, 1:], axis=1)
    return typical / (np.median(typical) or typical.mean() or 1.0)  # type: ignore[no-any-return]


def embedding(matrix: ArrayLike) -> np.ndarray:
    """(n, 2) points whose distances resemble the matrix: classical multidimensional scaling.

    Negative eigenvalues, which a distance that is no metric has, are left out.
    """
    squares = checked_matrix(matrix) ** 2
    means = squares.mean(axis=0)
    values, vectors = np.linalg.eigh((means + means[:, None] - squares - means.mean()) / 2)
    points = vectors[:, [-1, -2]] * np.sqrt(np.maximum(values[[-1, -2]], 0))
    return points * np.where(points[abs(points).argmax(axis=0), [0, 1]] < 0, -1, 1)  # type: ignore[no-any-return]


def lag_profile(matrix: ArrayLike) -> np.ndarray:
    """Entry k is the mean distance between members that are k steps apart."""
    square = checked_matrix(matrix)
    return np.array([square.diagonal(lag).mean() for lag in range(len(square))])


def period(matrix: ArrayLike) -> float:
    """After how many steps a sequence returns to itself; NaN if it does not within two thirds of its length.

    That is the first dip of `lag_profile` that is about as deep as the deepest. A shallower one before it,
    as half a period gives in a flow that is nearly mirror-symmetric, is passed over.

    >>> phase = np.exp(2j * np.pi * np.arange(60) / 12.5)
    >>> round(period(abs(phase[:, None] - phase)), 1)
    12.5
    """
    profile = lag_profile(matrix)
    lags = np.arange(2, min(2 * len(profile) // 3 + 1, len(profile) - 1))
    before, here, after = (profile[lags + offset] for offset in (-1, 0, 1))
    dips = (here < before) & (here <= after) & (here < (1 - _DIP) * np.maximum.accumulate(profile)[lags])
    if not dips.any():
        return float("nan")
    # A distance has a V-shaped minimum, which mostly lies between two steps.
    slope = (np.maximum(before, after) - here)[dips]
    shift = (before - after)[dips] / (2 * slope)
    depth = here[dips] - slope * abs(shift)
    first = np.argmax(depth <= depth.min() + _NEARLY_AS_DEEP * (profile[: lags[-1]].max() - depth.min()))
    return float(lags[dips][first] + shift[first])
