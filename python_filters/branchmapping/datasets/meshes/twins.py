"""Finds the points that coincide, in double precision and with one sort."""

from __future__ import annotations

import numpy as np

from ...trees.pointers import follow

# No row of a lattice is at right angles to this direction.
_ALONG = np.array([0.5413758092, 0.3098426613, 0.1487815295])
#: How far rounding moves a point, relative to its largest coordinate.
_ROUNDING = {4: 3e-7, 8: 1e-11}
_CELL_SHARE = 0.05


def first_twins(places: np.ndarray, cell_size: float) -> np.ndarray | None:
    """For each place the first one that coincides with it; None if no two do.

    Places coincide if rounding explains their distance, and that is small against `cell_size`.
    """
    along = places @ _ALONG
    order = np.argsort(along)
    along = along[order]
    scale = max(abs(float(places.min())), abs(float(places.max())))
    relative, floor = _ROUNDING.get(places.itemsize, 0.0), _ROUNDING[8] * scale
    window = min(max(relative * scale, floor), _CELL_SHARE * cell_size)

    pairs = []
    later, lag = np.flatnonzero(np.diff(along) <= window) + 1, 1
    while len(later):
        a, b = order[later - lag], order[later]
        here = places[b].astype(float)
        same = abs(places[a] - here).max(axis=1) <= np.clip(relative * abs(here).max(axis=1), floor, window)
        pairs.append((a[same], b[same]))
        lag += 1
        later = later[~same & (later >= lag)]
        later = later[along[later] - along[later - lag] <= window]
    if not any(len(a) for a, _ in pairs):
        return None
    return components(len(places), *map(np.concatenate, zip(*pairs)))


def components(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """For each of `count` points the least one that the edges connect it with."""
    label = np.arange(count)
    while len(first):
        label[np.maximum(first, second)] = np.minimum(first, second)
        label = follow(label)
        first, second = label[first], label[second]
        first, second = first[first != second], second[first != second]
    return label


def position_order(places: np.ndarray) -> np.ndarray:
    """By z, then y, then x, as the points of a grid are numbered, whatever order they come in."""
    key = np.zeros(len(places), np.int64)
    longest = float(np.ptp(places, axis=0).max()) or 1.0
    for column in places.T[::-1]:
        low, span = float(column.min()), max(float(np.ptp(column)), 1e-4 * longest)
        # The odd scale keeps the rows of a lattice off the borders, where rounding would split them.
        key = key << 20 | ((column.astype(float) - low) * (1_000_003.3 / span) + 0.37).astype(np.int64)
    order = np.argsort(key)
    if (np.diff(key[order]) == 0).any():
        order = np.lexsort((places @ _ALONG, key))
    return order


def agree(a: np.ndarray, b: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Where two copies of some of `values` differ by rounding at most."""
    same: np.ndarray = (a == b) | ((a != a) & (b != b))
    if same.all() or values.dtype.kind != "f":
        return same
    typical = np.median(abs(values[np.isfinite(values)][:: len(values) // 1000 + 1]))
    with np.errstate(invalid="ignore", over="ignore"):
        return same | (abs(a - b) <= 1e-6 * np.maximum(abs(a), typical))
