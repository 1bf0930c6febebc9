"""The neighbours and places of a VTK mesh's points and cells."""

from __future__ import annotations

import itertools
from typing import Any, NamedTuple

import numpy as np
from vtkmodules import vtkCommonDataModel as model
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter

from ...fields.domains import Graph, cell_edges
from ..arrays import add_arrays, find, to_numpy


def _box(corners: list[int]) -> list[tuple[int, int]]:
    return [(corners[first], corners[second]) for first, second in cell_edges(len(corners))]


# Boxes are cut like the cells of a grid, so a grid keeps its tree when a filter makes it unstructured.
_EDGES = {
    model.VTK_EMPTY_CELL: [],
    model.VTK_VERTEX: [],
    model.VTK_POLY_VERTEX: [],
    model.VTK_LINE: [(0, 1)],
    model.VTK_TRIANGLE: list(itertools.combinations(range(3), 2)),
    model.VTK_TETRA: list(itertools.combinations(range(4), 2)),
    model.VTK_PIXEL: _box([0, 1, 2, 3]),
    model.VTK_QUAD: _box([0, 1, 3, 2]),
    model.VTK_VOXEL: _box(list(range(8))),
    model.VTK_HEXAHEDRON: _box([0, 1, 3, 2, 4, 5, 7, 6]),
}


class Cells(NamedTuple):
    """Cell c has the points connectivity[offsets[c] : offsets[c + 1]]."""

    types: np.ndarray
    offsets: np.ndarray
    connectivity: np.ndarray


def sample_shape(mesh: Any, on_cells: bool) -> tuple[int, ...] | None:
    """The numbers of points or cells along (z, y, x) of an image, a rectilinear or a structured grid."""
    if not any(mesh.IsA(kind) for kind in ("vtkImageData", "vtkRectilinearGrid", "vtkStructuredGrid")):
        return None
    extent = mesh.GetExtent()
    return tuple(max(extent[axis + 1] - extent[axis] + 1 - on_cells, 1) for axis in (4, 2, 0))


def point_positions(mesh: Any, points: np.ndarray) -> np.ndarray:
    if mesh.IsA("vtkPointSet"):
        return to_numpy(mesh.GetPoints().GetData())[points].astype(float)
    if mesh.IsA("vtkImageData"):
        steps = np.column_stack(np.unravel_index(points, mesh.GetDimensions(), order="F")) + mesh.GetExtent()[::2]
        direction = np.reshape(mesh.GetDirectionMatrix().GetData(), (3, 3))
        return (steps * mesh.GetSpacing()) @ direction.T + mesh.GetOrigin()
    return np.array([mesh.GetPoint(point) for point in points.tolist()]).reshape(-1, 3)


def sample_positions(mesh: Any, on_cells: bool, samples: np.ndarray) -> np.ndarray:
    """The places of points, or the centres of cells."""
    if not on_cells:
        return point_positions(mesh, samples)
    bounds = np.empty((len(samples), 6))
    for cell, row in zip(samples.tolist(), bounds):
        mesh.GetCellBounds(cell, row)
    return (bounds[:, ::2] + bounds[:, 1::2]) / 2


def cells_of(mesh: Any) -> Cells:
    grid = mesh if mesh.IsA("vtkUnstructuredGrid") else _unstructured(mesh)
    if not grid.GetNumberOfCells():
        return Cells(np.empty(0, np.uint8), np.zeros(1, np.int64), np.empty(0, np.int64))
    # VTK 9.6 moved the array of types to a method that used to mean something else.
    types = grid.GetCellTypes() if hasattr(grid, "GetDistinctCellTypes") else grid.GetCellTypesArray()
    cells = grid.GetCells()
    return Cells(*(np.array(to_numpy(a)) for a in (types, cells.GetOffsetsArray(), cells.GetConnectivityArray())))


def point_graph(mesh: Any, shown: np.ndarray) -> Graph:
    """The edges of the triangulated cells for which `shown` is true."""
    cells = cells_of(mesh)
    edges = _edges(cells, shown)
    unusual = shown & ~np.isin(cells.types, list(_EDGES))
    if unusual.any():
        bare = _bare(mesh)
        add_arrays(bare.GetCellData(), {"wanted": unusual.astype(np.uint8)})
        triangulate = vtkDataSetTriangleFilter()
        triangulate.SetInputData(bare)
        triangulate.Update()
        simplices = triangulate.GetOutput()
        edges += _edges(cells_of(simplices), np.array(find(simplices.GetCellData(), "wanted"), bool))
    first, second = np.concatenate([np.empty((2, 0), np.int64), *edges], axis=1)
    return Graph(first[first != second], second[first != second])


def cell_graph(mesh: Any, values: np.ndarray, usable: np.ndarray, tree_type: str) -> Graph:
    """Cells are neighbours if they share a point. Linking each to the most extreme one there is enough."""
    cells = cells_of(mesh)
    cell, point = np.repeat(np.arange(len(values)), np.diff(cells.offsets)), cells.connectivity
    order = np.flatnonzero(usable[cell])
    order = order[np.argsort(values[cell[order]], kind="stable")][:: 1 if tree_type == "split" else -1]
    cell, point = cell[order], point[order]
    extreme = np.empty(mesh.GetNumberOfPoints(), np.int64)
    extreme[point] = cell  # the last one stays
    other = extreme[point]
    return Graph(cell[cell != other], other[cell != other])


def merge_pieces(pieces: list[Any]) -> Any:
    """One mesh in which points that coincide are one."""
    append = vtkAppendFilter()
    append.SetMergePoints(len(pieces) > 1)
    for piece in pieces:
        append.AddInputData(piece)
    append.Update()
    return append.GetOutput()


def _edges(cells: Cells, wanted: np.ndarray) -> list[np.ndarray]:
    batches = []
    for kind in np.unique(cells.types[wanted]).tolist():
        starts = cells.offsets[:-1][wanted & (cells.types == kind)]
        batches += [cells.connectivity[starts + np.array(edge)[:, None]] for edge in _EDGES.get(kind, ())]
    return batches


def _bare(mesh: Any) -> Any:
    """The mesh without arrays, so also without blanking, which would change how filters number it."""
    bare = mesh.NewInstance()
    bare.CopyStructure(mesh)
    bare.GetPointData().Initialize()
    bare.GetCellData().Initialize()
    return bare


def _unstructured(mesh: Any) -> Any:
    return merge_pieces([_bare(mesh)])
