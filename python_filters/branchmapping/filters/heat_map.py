"""The DistanceHeatMap filter."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

from ..datasets.arrays import find, numeric_names
from ..datasets.outputs.geometry import heat_map
from ..ensembles.clustering import cluster
from ..errors import InputError
from .controller import global_communicator
from .reporting import report_error


class DistanceHeatMap(VTKPythonAlgorithmBase):
    """A table with the columns Tree0, Tree1, ... in; a square per pair out."""

    def __init__(self) -> None:
        # Not an image, whose extent VTK would ask for before the table exists.
        super().__init__(inputType="vtkTable", outputType="vtkPolyData")
        self._sort = False

    def SetSortByCluster(self, sort: bool) -> None:
        self._sort = bool(sort)
        self.Modified()

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        outputs.GetInformationObject(0).Set(vtkAlgorithm.CAN_HANDLE_PIECE_REQUEST(), 1)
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
        except InputError as error:
            report_error(self, error)
            return 0
        surface = vtkDataSetSurfaceFilter()
        surface.SetInputData(heat_map(matrix, order))
        surface.Update()
        self.GetOutputData(outputs, 0).ShallowCopy(surface.GetOutput())
        return 1
