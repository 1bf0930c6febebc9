"""The boundaries of all regions of a grid at once, as surface nets (Gibson 1998).

Each edge that leaves a region is crossed by a face. Each corner of a face lies at the mean of the crossings around it.
"""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from ...meshes.cells import point_positions
from .boundary import Boundary, crossing_levels, smoothed

_CLEARANCE = 0.1  # of an edge, between a crossing and a sample


def grid_boundary(mesh: Any, shape: tuple[int, ...], on_cells: bool, ids: np.ndarray, height: np.ndarray) -> Boundary:
    """`shape` is that of the samples, along (z, y, x)."""
    points_shape = tuple(np.ptp(np.reshape(mesh.GetExtent(), (3, 2)), axis=1)[::-1] + 1)
    axes = [axis for axis in range(3) if points_shape[axis] > 1]
    own_shape = [shape[axis] for axis in axes]
    net = _net(ids.reshape(own_shape), height.reshape(own_shape), 0.5 * on_cells)
    places = np.zeros((len(net.points), 3))
    places[:, axes] = net.points + 0.5 * on_cells
    return net._replace(points=_in_space(mesh, points_shape, places))


def _net(ids: np.ndarray, height: np.ndarray, overhang: float) -> Boundary:
    """In the coordinates of the samples. At the border, regions end `overhang` beyond the last sample."""
    padded = np.pad(ids, 1, constant_values=-1)
    strides = np.array([int(np.prod(padded.shape[axis + 1 :])) for axis in range(ids.ndim)])
    inner, axis, sign = _leaving_edges(padded.ravel(), strides)
    owner = padded.ravel()[inner]
    start = np.column_stack(np.unravel_index(inner, padded.shape)) - 1
    step = np.eye(ids.ndim, dtype=int)[axis] * sign[:, None]
    end = np.clip(start + step, 0, np.array(ids.shape) - 1)
    at_border = (end == start).all(axis=1)
    high, low = height[tuple(start.T)].astype(float), np.where(at_border, np.nan, height[tuple(end.T)])
    with np.errstate(all="ignore"):
        way = (high - crossing_levels(owner, high, low)[owner]) / (high - low)
    way = np.where((way >= 0) & (way <= 1), np.clip(way, _CLEARANCE, 1 - _CLEARANCE), 0.5)
    crossings = start + np.where(at_border, overhang, way)[:, None] * step

    # A corner is known by its region and by the first of the samples around it.
    u, v = (np.roll(strides, -turn).take(axis) for turn in (1, 2))
    backward = sign > 0 if ids.ndim == 3 else (sign > 0) == (axis == 0)
    around = [0 * u, u, u + v, v] if ids.ndim == 3 else [0 * u, u]
    first = np.minimum(inner, inner + sign * strides[axis])
    corners = np.column_stack([first - np.where(backward, back, forth) for forth, back in zip(around, around[::-1])])
    regions, faces = _distinct(corners.ravel(), np.repeat(owner, len(around)), padded.size)
    weight = np.where(at_border & (overhang == 0), 1e-9, 1)  # the rim of a cut follows the contour, not the samples
    *sums, total = (np.bincount(faces, np.repeat(weight * part, len(around))) for part in (*crossings.T, 1))
    points, faces = np.column_stack(sums) / total[:, None], faces.reshape(corners.shape)
    cells = faces[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3) if ids.ndim == 3 else faces
    return Boundary(smoothed(points, faces), regions, cells)


def _distinct(place: np.ndarray, region: np.ndarray, places: int) -> tuple[np.ndarray, np.ndarray]:
    """Number the distinct pairs without sorting. Returns the region of each number, and the number of each pair."""
    entry, at_place = np.empty(len(place), np.intp), np.empty(places, np.int32)
    left = np.arange(len(place))
    while len(left):  # each round settles one region per place
        own = place.take(left)
        at_place[own] = left
        entry[left] = chosen = at_place.take(own)
        left = left[region.take(chosen) != region.take(left)]
    is_chosen = entry == np.arange(len(place))
    return region[is_chosen], (np.cumsum(is_chosen) - 1).take(entry)


def _leaving_edges(ids: np.ndarray, strides: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each, the sample within the region, the axis, and the direction along it."""
    parts = []
    for axis, stride in enumerate(strides):
        lower = np.flatnonzero(ids[:-stride] != ids[stride:])
        for samples, sign in (lower, 1), (lower + stride, -1):
            inner = samples[ids[samples] >= 0]
            parts.append((inner, np.full(len(inner), axis), np.full(len(inner), sign)))
    inner, axes, signs = map(np.concatenate, zip(*parts))
    return inner, axes, signs


def _in_space(mesh: Any, shape: tuple[int, ...], places: np.ndarray) -> np.ndarray:
    """Interpolates the mesh's points at fractional indices (z, y, x)."""
    last = np.array(shape) - 1
    places = np.clip(places, 0, last)
    if mesh.IsA("vtkImageData"):
        steps = np.ravel_multi_index(np.minimum(np.eye(4, 3, -1, int), last).T, shape)
        origin, *ends = point_positions(mesh, steps)
        return origin + places @ (np.array(ends) - origin)  # type: ignore[no-any-return]
    base = places.astype(int)
    offsets = np.array(list(itertools.product((0, 1), repeat=3)))[:, None]
    corners = np.ravel_multi_index(np.minimum(base + offsets, last).T, shape)
    used, index = np.unique(corners.ravel(), return_inverse=True)
    weights = np.prod(1 - abs(places - base - offsets), axis=2)
    return np.einsum("cp,pcx->px", weights, point_positions(mesh, used)[index.reshape(corners.shape)])  # type: ignore[no-any-return]
