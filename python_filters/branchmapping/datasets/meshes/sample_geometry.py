"""The positions of a VTK mesh's points or cells, and the length, area or volume that each stands for."""

from __future__ import annotations

import itertools
import threading
from typing import Any, Callable

import numpy as np
from numpy.typing import ArrayLike
from vtkmodules import vtkCommonDataModel as model
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter

from ...fields.geometry import Geometry
from ...fields.heights import chunks
from ..arrays import add_arrays, find, to_numpy
from .cells import Cells, cells_of, point_positions, sample_shape, without_arrays


def _box(corners: list[int]) -> list[list[int]]:
    """A simplex for each way along the edges from the first corner to the last. x runs fastest in `corners`."""
    ways = itertools.permutations(1 << axis for axis in range(len(corners).bit_length() - 1))
    return [[corners[k] for k in itertools.accumulate(way, initial=0)] for way in ways]


_SIMPLICES = {
    model.VTK_LINE: [[0, 1]],
    model.VTK_TRIANGLE: [[0, 1, 2]],
    model.VTK_TETRA: [[0, 1, 2, 3]],
    model.VTK_PIXEL: _box([0, 1, 2, 3]),
    model.VTK_QUAD: _box([0, 1, 3, 2]),
    model.VTK_VOXEL: _box(list(range(8))),
    model.VTK_HEXAHEDRON: _box([0, 1, 3, 2, 4, 5, 7, 6]),
}
_CELLS_PER_CHUNK = 2**14

#: Corners as (corners, cells), how they form simplices, and the cell of the mesh that each belongs to.
_Batch = tuple[np.ndarray, list[list[int]], np.ndarray]

_lock = threading.Lock()
_last: list[tuple[list[np.ndarray], Geometry]] = []


def sample_geometry(
    mesh: Any, on_cells: bool, counted: np.ndarray | None = None, period: ArrayLike | None = None
) -> Geometry:
    """Only cells of the highest dimension have a size, and they share it equally among their points.

    `counted` says which cells count. With a `period` along x, y and z, a structured mesh also has the
    cells across its seams, unless it repeats its first layer.
    """
    shape = sample_shape(mesh, False)
    counted = np.ones(mesh.GetNumberOfCells(), bool) if counted is None else counted
    axes = _lattice_axes(mesh)
    if axes and counted.all():
        return Geometry.of_cells(axes) if on_cells else Geometry.of_points(axes, period)
    count = mesh.GetNumberOfPoints()
    points = (
        to_numpy(mesh.GetPoints().GetData()) if mesh.IsA("vtkPointSet") else point_positions(mesh, np.arange(count))
    )
    seams = np.zeros(3) if period is None or on_cells else np.asarray(period, float)
    key = [points, counted, np.array([on_cells, *seams])]
    if shape:
        return _cached([*key, np.array(shape)], lambda: _structured(points, shape, on_cells, counted, seams))
    cells = cells_of(mesh)
    return _cached([*key, *cells], lambda: _geometry(points, _batches(mesh, cells), on_cells, counted))


def _cached(key: list[np.ndarray], compute: Callable[[], Geometry]) -> Geometry:
    """The steps of a series mostly lie on one mesh, and comparing it is far quicker than measuring it."""
    with _lock:
        if not (_last and len(key) == len(_last[0][0]) and all(map(np.array_equal, key, _last[0][0]))):
            _last[:] = [([part.copy() for part in key], compute())]
        return _last[0][1]


def _lattice_axes(mesh: Any) -> list[np.ndarray] | None:
    if mesh.IsA("vtkRectilinearGrid"):
        return [to_numpy(getattr(mesh, f"Get{axis}Coordinates")()) for axis in "XYZ"]
    if not mesh.IsA("vtkImageData") or tuple(mesh.GetDirectionMatrix().GetData()) != (1, 0, 0, 0, 1, 0, 0, 0, 1):
        return None
    extents = np.reshape(mesh.GetExtent(), (3, 2))
    return [
        np.arange(a, b + 1) * gap + start for (a, b), gap, start in zip(extents, mesh.GetSpacing(), mesh.GetOrigin())
    ]


def _structured(
    points: np.ndarray, shape: tuple[int, ...], on_cells: bool, counted: np.ndarray, period: np.ndarray
) -> Geometry:
    """A seam's cells end in a shifted copy of the first layer, whose weights then go back to that layer."""
    block, original = points.astype(float).reshape(*shape, 3), np.arange(len(points)).reshape(shape)
    counted = counted.reshape([max(size - 1, 1) for size in shape])
    for axis in np.flatnonzero(period):
        along = int(np.argmax([abs(np.diff(block[..., axis], axis=k).sum()) / block.size * shape[k] for k in range(3)]))
        first, last = block.take([0], along), block.take([-1], along)
        first[..., axis] += np.copysign(period[axis], (last - first)[..., axis].sum())
        block, original = np.append(block, first, along), np.append(original, original.take([0], along), along)
        counted = np.append(counted, counted.take([0], along) & counted.take([-1], along), along)
    number = np.arange(original.size).reshape(original.shape).squeeze()
    sides = itertools.product((slice(-1), slice(1, None)), repeat=number.ndim)
    corners = np.array([number[side].ravel() for side in sides])
    batch = corners, _box(list(range(len(corners)))), np.arange(counted.size)
    found = _geometry(block.reshape(-1, 3), [batch], on_cells, counted.ravel())
    return found if on_cells else Geometry.scattered(points, np.bincount(original.ravel(), found.widths[0]))


def _batches(mesh: Any, cells: Cells) -> list[_Batch]:
    batches = _known_cells(cells, np.arange(len(cells.types)))
    is_unusual = ~np.isin(cells.types, list(_SIMPLICES))
    if is_unusual.any():
        bare, triangulate = without_arrays(mesh), vtkDataSetTriangleFilter()
        add_arrays(bare.GetCellData(), {"cell": np.where(is_unusual, np.arange(len(is_unusual)), -1)})
        triangulate.SetInputData(bare)
        triangulate.Update()
        simplices = triangulate.GetOutput()
        batches += _known_cells(cells_of(simplices), np.array(find(simplices.GetCellData(), "cell")))
    return batches


def _known_cells(cells: Cells, cell: np.ndarray) -> list[_Batch]:
    batches = []
    for kind, simplices in {**_SIMPLICES, model.VTK_VERTEX: [[0]]}.items():
        chosen = np.flatnonzero((cells.types == kind) & (cell >= 0))
        if len(chosen):
            corners = cells.connectivity[cells.offsets[chosen] + np.arange(np.max(simplices) + 1)[:, None]]
            batches.append((corners, simplices, cell[chosen]))
    return batches


def _geometry(points: np.ndarray, batches: list[_Batch], on_cells: bool, counted: np.ndarray) -> Geometry:
    axes, count = np.array(points.T, float, order="C"), len(counted) if on_cells else len(points)
    weight, moment, mass = np.zeros(count), np.zeros((3, count)), np.zeros(count)
    highest = max((len(simplices[0]) for _, simplices, _ in batches), default=0)
    for corners, simplices, cell in batches:
        parts = [_measure(axes[:, corners[:, part]], simplices) for part in chunks(len(cell), _CELLS_PER_CHUNK)]
        size, centre = (np.concatenate(column, axis=-1) for column in zip(*parts))
        share = size * counted[cell] * (len(simplices[0]) == highest)
        if on_cells:
            size = np.maximum(size, 1e-100)  # a flat cell still has a place
            weight += np.bincount(cell, share, count)
            mass += np.bincount(cell, size, count)
            moment += [np.bincount(cell, size * axis, count) for axis in centre]
        else:
            weight += sum(np.bincount(corner, share, count) for corner in corners) / len(corners)
    return Geometry.scattered((moment / np.maximum(mass, 1e-100)).T if on_cells else points, weight)


def _measure(corners: np.ndarray, simplices: list[list[int]]) -> tuple[np.ndarray, np.ndarray]:
    """The sizes and centroids of cells, from their corners as (3, corners, cells)."""
    origin = corners[:, 0]
    edges = corners - origin[:, None]
    if not simplices[0][1:]:
        return np.zeros(origin.shape[1]), origin
    sizes = [_simplex_size([edges[:, corner] for corner in simplex[1:]]) for simplex in simplices]
    total = np.sum(sizes, axis=0)
    moment = sum(size * edges[:, simplex].mean(axis=1) for size, simplex in zip(sizes, simplices))
    return total, origin + np.divide(moment, total, out=edges.mean(axis=1), where=total != 0)


def _simplex_size(edges: list[np.ndarray]) -> np.ndarray:
    """From the edges at one corner, each as (3, cells)."""
    if len(edges) == 1:
        return np.linalg.norm(edges[0], axis=0)  # type: ignore[no-any-return]
    normal = np.cross(edges[0], edges[1], axis=0)
    return np.linalg.norm(normal, axis=0) / 2 if len(edges) == 2 else abs((normal * edges[2]).sum(axis=0)) / 6  # type: ignore[no-any-return]
