"""The DistanceHeatMap filter."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

from ..datasets.arrays import find, numeric_names, to_numpy
from ..datasets.outputs.captions import captions
from ..datasets.outputs.geometry import heat_map
from ..datasets.outputs.labels import heat_map_axes
from ..ensembles.clustering import cluster
from ..errors import InputError
from .controller import global_communicator
from .reporting import report_error


class DistanceHeatMap(VTKPythonAlgorithmBase):
    """A table with the columns Tree0, Tree1, ... in; a square per pair, and the axes, out."""

    def __init__(self) -> None:
        # Not an image, whose extent VTK would ask for before the table exists.
        super().__init__(inputType="vtkTable", nOutputPorts=2, outputType="vtkPolyData")
        self._sort, self._label_by = False, ""

    def SetSortByCluster(self, sort: bool) -> None:
        self._sort = bool(sort)
        self.Modified()

    def SetLabelBy(self, column: str | None) -> None:
        self._label_by = column or ""
        self.Modified()

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        for port in range(2):
            outputs.GetInformationObject(port).Set(vtkAlgorithm.CAN_HANDLE_PIECE_REQUEST(), 1)
        return 1

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        if global_communicator().rank:
            return 1
        table = self.GetInputData(inputs, 0, 0)
        names = sorted(name for name in numeric_names(table.GetRowData()) if re.fullmatch(r"Tree\d+", name))
        try:
            if not names or len(names) != table.GetNumberOfRows():
                raise InputError("The table holds no distance matrix. Choose that port, with Compute Matrix on.")
            matrix = np.array([find(table.GetRowData(), name) for name in names])
            order = cluster(matrix, 1).order if self._sort else np.arange(len(matrix))
            ticks = captions(_columns(table), self._label_by)
        except InputError as error:
            report_error(self, error)
            return 0
        surface = vtkDataSetSurfaceFilter()
        surface.SetInputData(heat_map(matrix, order))
        surface.Update()
        self.GetOutputData(outputs, 0).ShallowCopy(surface.GetOutput())
        most = 25 if self._sort else 12  # in their own order, the members between two names can be told
        self.GetOutputData(outputs, 1).ShallowCopy(heat_map_axes([ticks[member] for member in order], most))
        return 1


def _columns(table: Any) -> dict[str, np.ndarray]:
    columns = {}
    for column in map(table.GetColumn, range(table.GetNumberOfColumns())):
        rows = range(table.GetNumberOfRows())
        is_text = not column.IsA("vtkDataArray")
        columns[column.GetName()] = (
            np.array([str(column.GetValue(row)) for row in rows]) if is_text else to_numpy(column)
        )
    return columns
