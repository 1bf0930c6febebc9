"""The value of a smooth field at many places, each from a few samples around it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..neighbours import squares


class Estimate(NamedTuple):
    value: np.ndarray  #: (components, places)
    variance: np.ndarray  #: in units of the field's
    roughness: np.ndarray  #: the samples' squared surprises, summed; it grows with the field's variance there


def krige(offsets: np.ndarray, values: np.ndarray, noise: np.ndarray) -> Estimate:
    """For a field of mean 0 whose correlation over a distance r is 1 / (1 + r²).

    `offsets` is (axes, samples, places), from each place to its samples; `values` is (components, samples,
    places), and `noise` (samples, places) is the variance of their errors.

    The Cholesky factorisations of all places advance together, a column at a time, which is several
    times faster than solving them one by one. The place itself and the values ride along as further rows.
    """
    count, places = noise.shape
    offsets = np.concatenate([offsets, np.zeros((len(offsets), 1, places), offsets.dtype)], axis=1)
    factor = np.empty((count, count + 1 + len(values), places), offsets.dtype)
    for k in range(count):
        column = factor[k, k:]
        np.reciprocal(1 + squares(offsets[:, k:] - offsets[:, k, None]), out=column[: count + 1 - k])
        column[0] += noise[k]
        column[count + 1 - k :] = values[:, k]
        column -= np.einsum("kn,krn->rn", factor[:k, k], factor[:k, k:])
        column /= np.sqrt(np.maximum(column[0], noise[k]))
    weights, surprises = factor[:, count], factor[:, count + 1 :]
    value = np.einsum("kn,kcn->cn", weights, surprises)
    return Estimate(value, np.maximum(1 - squares(weights), 0), squares(surprises).sum(axis=0))
