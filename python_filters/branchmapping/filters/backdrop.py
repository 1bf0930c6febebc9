"""The Backdrop filter."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkFiltersCore import vtkAppendPolyData
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

from ..datasets.arrays import poly_data, to_numpy, to_vtk
from ..datasets.meshes.cells import point_positions, sample_shape
from ..datasets.outputs.geometry import SHADE


class Backdrop(VTKPythonAlgorithmBase):
    """The port Segmentation in; its flat meshes out, in one piece and with their shades alone."""

    def __init__(self) -> None:
        super().__init__(inputType="vtkMultiBlockDataSet", outputType="vtkPolyData")

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        blocks, append = self.GetInputData(inputs, 0, 0), vtkAppendPolyData()
        for mesh in filter(None, map(blocks.GetBlock, range(blocks.GetNumberOfBlocks()))):
            if _is_plain_sheet(mesh):
                append.AddInputData(_strips(mesh))
            elif mesh.IsA("vtkDataSet") and (mesh.GetPointData().HasArray(SHADE) or mesh.GetCellData().HasArray(SHADE)):
                surface = vtkDataSetSurfaceFilter()
                surface.SetInputData(mesh)
                append.AddInputConnection(surface.GetOutputPort())
        if append.GetNumberOfInputConnections(0):
            append.Update()
            self.GetOutputData(outputs, 0).ShallowCopy(append.GetOutput())
        return 1


def _is_plain_sheet(mesh: Any) -> bool:
    """A whole grid of two axes, with shades on its points."""
    if sum(size > 1 for size in sample_shape(mesh, False) or ()) != 2:
        return False
    return mesh.GetPointData().HasArray(SHADE) and not (mesh.GetPointGhostArray() or mesh.GetCellGhostArray())


def _strips(grid: Any) -> Any:
    """One per row. ParaView need not extract their surface, and has few cells to look at."""
    shape = [size for size in sample_shape(grid, False) or () if size > 1]
    shades = to_numpy(grid.GetPointData().GetArray(SHADE))
    is_rung = np.ones((shape[0] - 1, shape[1]), bool)
    if not grid.IsA("vtkStructuredGrid"):  # where rows are straight, a stretch of one shade needs only its ends
        code = (shades[:, 0].astype(np.int32) << 16 | shades[:, 1].astype(np.int32) << 8 | shades[:, 2]).reshape(shape)
        changes = code[:, 1:] != code[:, :-1]
        changes = changes[1:] | changes[:-1]
        is_rung[:, 1:-1] = changes[:, 1:] | changes[:, :-1]
    lower, is_used = np.flatnonzero(is_rung), np.zeros(len(shades), bool)
    ends = np.column_stack([lower + shape[1], lower]).ravel()
    is_used[ends] = True
    used = np.flatnonzero(is_used)
    data = poly_data(point_positions(grid, used), (np.cumsum(is_used) - 1).take(ends), 2 * is_rung.sum(axis=1))
    data.SetStrips(data.GetLines())
    data.SetLines(None)
    data.GetPointData().SetScalars(to_vtk(SHADE, shades.take(used, axis=0)))
    return data
