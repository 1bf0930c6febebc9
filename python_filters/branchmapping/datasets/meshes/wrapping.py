"""Where a mesh runs into itself: along periodic axes, and at the seams of a curvilinear grid."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...errors import InputError, member_error
from ...fields.domains import STEPS, Grid
from ...fields.periodic import periodic_axes
from ..periods import axis_period
from .cells import cells_of, point_positions, stored_points
from .edges import cell_graph
from .twins import agree, first_twins

NO_PAIRS = np.empty((2, 0), np.int64)


def grid_period(
    mesh: Any, points: np.ndarray, values: np.ndarray | None, periodic: str, name: str
) -> tuple[list[bool], np.ndarray]:
    """Which of the axes (z, y, x) wrap, and the period of x, y and z.

    `points` are the mesh's numbers in the grid's shape, and `values` theirs; None for cell data.
    """
    wraps = [named and size > 1 for named, size in zip(periodic_axes(periodic)[::-1], points.shape)]
    if periodic and not any(wraps):
        raise flat_error(periodic, name)
    period = np.zeros(3)
    for axis in np.flatnonzero(wraps).tolist():
        line = point_positions(mesh, np.moveaxis(points, axis, 0)[[0, 1, -2, -1], 0, 0])
        length = axis_period(line, values, axis)
        along = abs(length).argmax()
        # Along a bent or slanted axis the positions do not repeat by a shift of one coordinate.
        if all(abs(step[along]) >= 0.9999 * np.linalg.norm(step) for step in (length, line[1] - line[0])):
            period[along] = abs(length[along])
    return wraps, period


def mesh_period(places: np.ndarray, cell_size: float, periodic: str, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The (2, n) places that lie opposite each other on the periodic faces of their box, and the period."""
    pairs, period = [NO_PAIRS], np.zeros(3)
    for axis in np.flatnonzero(periodic_axes(periodic)):
        column = places[:, axis]
        period[axis] = float(column.max()) - float(column.min())
        if period[axis] <= 1e-3 * cell_size:
            period[axis] = 0.0
            continue
        low, high = (np.flatnonzero(abs(column - end) <= 1e-3 * cell_size) for end in (column.min(), column.max()))
        faces = np.concatenate([low, high])
        flattened = places[faces].copy()
        flattened[:, axis] = column.max()
        twins = first_twins(flattened, cell_size)
        if twins is None or not np.array_equal(np.unique(twins[: len(low)]), np.unique(twins[len(low) :])):
            raise member_error(
                name,
                f"the points on its two faces across {'xyz'[axis]} do not match, so it cannot be periodic there. "
                "Leave that axis out, or use Resample To Image first.",
            )
        pairs.append(np.array([faces[twins[len(low) :]], high]))
    if periodic and not period.any():
        raise flat_error(periodic, name)
    return np.concatenate(pairs, axis=1), period


def flat_error(periodic: str, name: str) -> InputError:
    return member_error(name, f"it is flat along {periodic!r}. Name another periodic axis, or none.")


def seams(
    mesh: Any, points: np.ndarray, values: np.ndarray, on_cells: bool, tree_type: str
) -> tuple[list[bool], np.ndarray]:
    """Along which axes a curvilinear grid closes; and (2, n) further samples that meet, as at a pole or a cut.

    Points with different values stay apart: they are the two sides of a thin wall.
    """
    rim = np.zeros(points.shape, bool)
    for axis in np.flatnonzero(np.array(points.shape) > 1).tolist():
        np.moveaxis(rim, axis, 0)[[0, -1]] = True
    rim_points = points[rim]
    places = stored_points(mesh)[rim_points]
    steps = np.linalg.norm(np.diff(places[:: len(places) // 100_000 + 1], axis=0), axis=1)
    twins = first_twins(places, float(np.median(steps))) if len(steps) else None
    if twins is None:
        return [False] * 3, NO_PAIRS
    twin = np.arange(mesh.GetNumberOfPoints())
    meets = np.ones(len(twins), bool) if on_cells else agree(values[rim_points], values[rim_points[twins]], values)
    twin[rim_points[meets]] = rim_points[twins[meets]]

    closed, inner = [], np.ones(points.shape, bool)
    for axis in range(3):
        layers = np.moveaxis(points, axis, 0)
        closed.append(len(layers) > 2 and np.array_equal(twin[layers[0]], twin[layers[-1]]))
        np.moveaxis(inner, axis, 0)[-1] &= not closed[-1]
    others = points[inner & (twin[points] != points)]
    if not on_cells or not len(others):
        return closed, np.array([twin[others], others])
    return closed, _cells_that_meet(mesh, twin, twin[others], values, tree_type)


def grid_edges(samples: np.ndarray, wraps: list[bool]) -> np.ndarray:
    """The (2, n) edges of a grid of sample numbers."""
    grid, batches = Grid(samples.shape, wraps), [NO_PAIRS]
    block = samples.reshape(grid.shape)
    # One more layer on each side: the opposite one where the axis wraps, and else none.
    padded = block
    for axis, is_periodic in enumerate(grid.periodic):
        ends = [padded.take([end], axis) * is_periodic - (not is_periodic) for end in (-1, 0)]
        padded = np.concatenate([ends[0], padded, ends[1]], axis)
    for step in STEPS:
        other = padded[tuple(slice(1 + offset, 1 + offset + size) for offset, size in zip(step, grid.shape))]
        batches.append(np.array([block[other >= 0], other[other >= 0]]))
    return np.concatenate(batches, axis=1)


def wrapping_edges(samples: np.ndarray, wraps: list[bool]) -> np.ndarray:
    """Only those from the last layer of an axis to its first."""
    batches = [NO_PAIRS]
    for axis in np.flatnonzero(wraps).tolist():
        faces = samples.take([-1, 0], axis)
        edges = grid_edges(faces, [flag and other != axis for other, flag in enumerate(wraps)])
        batches.append(edges[:, np.not_equal(*np.isin(edges, faces.take(0, axis)))])
    return np.concatenate(batches, axis=1)


def _cells_that_meet(mesh: Any, twin: np.ndarray, where: np.ndarray, values: np.ndarray, tree_type: str) -> np.ndarray:
    point = np.where(np.isin(twin, where), twin, -1)
    graph = cell_graph(cells_of(mesh), np.arange(len(values)), point, values, np.isfinite(values), tree_type)
    return np.array([graph.first, graph.second])
