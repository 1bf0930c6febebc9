"""A matrix that a caller hands in, and its most central members."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError


def checked_matrix(matrix: ArrayLike) -> np.ndarray:
    square = np.asarray(matrix, float)
    if square.ndim != 2 or len(square) != square.shape[1] or len(square) < 2:
        raise InputError(
            f"The matrix has shape {square.shape}. Give the square distance matrix of two or more members."
        )
    if not (np.isfinite(square).all() and square.min() >= 0 and np.allclose(square, square.T, atol=0)):
        raise InputError("The matrix holds NaN or negative entries, or is not symmetric. Give a distance matrix.")
    return square


def medoids(matrix: ArrayLike) -> list[int]:
    """All members whose sum of distances is the least, up to rounding."""
    sums = checked_matrix(matrix).sum(axis=1)
    return np.flatnonzero(sums <= sums.min() * (1 + 1e-12)).tolist()  # type: ignore[no-any-return]
