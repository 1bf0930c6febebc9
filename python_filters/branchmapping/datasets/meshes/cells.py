"""The shape and places of a VTK mesh's points and cells."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from ..arrays import to_numpy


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


def stored_points(mesh: Any) -> np.ndarray:
    """All points; those of a point set in their own type."""
    if mesh.IsA("vtkPointSet"):
        return to_numpy(mesh.GetPoints().GetData())
    return point_positions(mesh, np.arange(mesh.GetNumberOfPoints()))


def point_positions(mesh: Any, points: np.ndarray) -> np.ndarray:
    if mesh.IsA("vtkPointSet"):
        return to_numpy(mesh.GetPoints().GetData())[points].astype(float)
    if mesh.IsA("vtkImageData"):
        steps = np.column_stack(np.unravel_index(points, mesh.GetDimensions(), order="F")) + mesh.GetExtent()[::2]
        direction = np.reshape(mesh.GetDirectionMatrix().GetData(), (3, 3))
        return (steps * mesh.GetSpacing()) @ direction.T + mesh.GetOrigin()
    if mesh.IsA("vtkRectilinearGrid"):
        indices = np.unravel_index(points, mesh.GetDimensions(), order="F")
        axes = (to_numpy(getattr(mesh, f"Get{axis}Coordinates")()) for axis in "XYZ")
        return np.column_stack([along[index] for along, index in zip(axes, indices)]).astype(float)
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
    grid = mesh if mesh.IsA("vtkUnstructuredGrid") else bare_grid(mesh)
    if not grid.GetNumberOfCells():
        return Cells(np.empty(0, np.uint8), np.zeros(1, np.int64), np.empty(0, np.int64))
    # VTK 9.6 moved the array of types to a method that used to mean something else.
    types = grid.GetCellTypes() if hasattr(grid, "GetDistinctCellTypes") else grid.GetCellTypesArray()
    cells = grid.GetCells()
    return Cells(*(to_numpy(a) for a in (types, cells.GetOffsetsArray(), cells.GetConnectivityArray())))


def without_arrays(mesh: Any) -> Any:
    """So also without blanking, which would change how filters number it."""
    bare = mesh.NewInstance()
    bare.CopyStructure(mesh)
    bare.GetPointData().Initialize()
    bare.GetCellData().Initialize()
    return bare


def bare_grid(mesh: Any) -> Any:
    append = vtkAppendFilter()
    append.AddInputData(without_arrays(mesh))
    append.Update()
    return append.GetOutput()
