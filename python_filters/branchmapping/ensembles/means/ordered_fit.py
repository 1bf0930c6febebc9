"""Least squares for node heights that must keep an order."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...trees.normal_form import depths

_STIFFNESS = 1e4  # of a broken order, against weights that add up to one
_SOFTER = 2e2  # for conjugate gradients, whose steps grow in number with its root
_SLACK = 1e-12  # holds a node that nothing else holds
_MOST_ROUNDS, _FREE_ROUNDS = 20, 6  # after the free ones no spring is let go, or some would come and go for ever
_LARGEST_DENSE = 250
_GAP = 1e-9


class Springs(NamedTuple):
    """Each costs weight · (x[upper] - x[lower])²."""

    upper: np.ndarray
    lower: np.ndarray
    weight: np.ndarray


NO_SPRINGS = Springs(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))


def ordered_fit(
    target: np.ndarray, weight: np.ndarray, springs: Springs, above: np.ndarray, below: np.ndarray
) -> np.ndarray:
    """The x with the least sum of weight · (x - target)² and the springs, such that x[above] >= x[below].

    A broken order becomes a stiff spring, until the same ones stay broken. They are left broken by
    their pull over that stiffness, for the caller to mend.
    """
    origin, weight = target.min(), weight + _SLACK
    x = target = target - origin
    held, stiffness = np.zeros(len(above), bool), _STIFFNESS if len(target) <= _LARGEST_DENSE else _SOFTER
    for turn in range(_MOST_ROUNDS):
        stiff = (above[held], below[held], np.full(np.count_nonzero(held), stiffness))
        x = _balance(target, weight, Springs(*map(np.concatenate, zip(springs, stiff))), x)
        broken = (x[above] < x[below]) | (held & (turn >= _FREE_ROUNDS))
        if (broken == held).all():
            break
        held = broken
    return x + origin


def tree_fit(parent: np.ndarray, target: np.ndarray, weight: np.ndarray, springs: Springs = NO_SPRINGS) -> np.ndarray:
    """`ordered_fit` under a tree's order, with every arc but the root's kept open."""
    above = np.flatnonzero(parent >= 0)
    height = ordered_fit(target, weight, springs, above, parent[above])
    gap, parents, heights = least_gap(height), parent.tolist(), height.tolist()
    for node in root_first(parent)[1:]:
        below = parents[node]
        heights[node] = max(heights[node], heights[below] + (gap if parents[below] >= 0 else 0.0))
    return np.array(heights)


def least_gap(height: np.ndarray) -> float:
    """How short an arc may get. At length 0 two saddles would become one, and mappings to them would be lost."""
    return float(max(_GAP * np.ptp(height), 4 * np.spacing(abs(height).max())))


def root_first(parent: np.ndarray) -> list[int]:
    return np.argsort(depths(parent), kind="stable").tolist()


def _balance(target: np.ndarray, weight: np.ndarray, springs: Springs, x: np.ndarray) -> np.ndarray:
    """The minimum without any order: directly, or by conjugate gradients from x."""
    upper, lower, stiffness = springs
    count = len(target)
    diagonal = weight + np.bincount(upper, stiffness, count) + np.bincount(lower, stiffness, count)
    if count <= _LARGEST_DENSE:
        coupling = np.bincount(upper * count + lower, stiffness, count**2).reshape(count, count)
        return np.linalg.solve(np.diag(diagonal) - coupling - coupling.T, weight * target)

    def force(at: np.ndarray) -> np.ndarray:
        pull = stiffness * (at[upper] - at[lower])
        return weight * at + np.bincount(upper, pull, count) - np.bincount(lower, pull, count)

    residual = weight * target - force(x)
    direction = residual / diagonal
    size, enough = residual @ direction, 1e-16 * (weight @ target**2)
    for _ in range(4 * count):
        if size <= enough:
            break
        change = force(direction)
        length = size / (direction @ change)
        x, residual = x + length * direction, residual - length * change
        before, size = size, residual @ (residual / diagonal)
        direction = residual / diagonal + size / before * direction
    return x
