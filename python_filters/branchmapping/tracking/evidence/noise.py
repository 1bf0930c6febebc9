"""Tells which faint maxima are noise: those that find a partner where none is expected just as well."""

from __future__ import annotations

import copy

import numpy as np

from ..pairs import from_table
from .places import Places

_EDGES = 2.0 ** np.arange(-10, -2, 0.5)  # of the classes of persistence
_TRIED_PER_CLASS, _CANDIDATES = 200, 3
_PRIOR_MAXIMA = 2.0
_LEAST = 1e-3


def reality(places: Places) -> np.ndarray:
    """For each maximum, a factor on the odds of its links: 1, or nearly 0 if those of its persistence are chance."""
    maxima, factor = places.motion.maxima, np.ones(len(places.motion.maxima))
    if len(maxima.tiers) == 1:
        return factor
    faint = maxima.tiers[1]
    kind = np.searchsorted(_EDGES, maxima.persistence[faint])
    sizes = np.bincount(kind)
    tried = maxima.lot[faint] < _TRIED_PER_CLASS / sizes[kind]
    true, *decoys = (
        np.bincount(kind[tried], _success(places, faint[tried], shift), len(sizes)) for shift in (0, 3, -3)
    )
    beyond_chance = 1 - np.mean(decoys, axis=0) / (true + _PRIOR_MAXIMA)
    factor[faint] = np.maximum(((beyond_chance - 0.2) / 0.3).clip(0, 1) ** 2, _LEAST)[kind]
    return factor


def _success(places: Places, own: np.ndarray, shift: float) -> np.ndarray:
    """How well each finds a partner before and after it, from 0 to 2, if expected `shift` deviations off."""
    motion, maxima = copy.copy(places.motion), places.motion.maxima
    axis = maxima.space.extent.argmax()
    variance = np.append(*(e.variance[axis, own] for e in motion.expected.values())) + np.median(motion.blur[axis, own])
    off = np.zeros((len(maxima.place), 1), np.float32)
    off[axis] = shift * min(np.sqrt(np.median(variance)), maxima.spacing[1] / 2)
    motion.expected = {
        way: e._replace(velocity=e.velocity + off / maxima.duration(way)) for way, e in motion.expected.items()
    }
    places, success = copy.copy(places), np.zeros(len(own))
    places.motion = motion
    for way in 1, -1:
        near = maxima.near(np.arange(len(maxima)), motion.place(way, own), maxima.frame[own] + way, _CANDIDATES)
        a, b, _ = from_table(own, near, way)
        odds = np.bincount(a if way > 0 else b, places.odds(a, b, by_overlap=False), len(maxima))[own]
        success += odds**2 / (1 + odds**2)
    return success
