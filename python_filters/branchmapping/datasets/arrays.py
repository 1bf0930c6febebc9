"""VTK arrays and cells, to and from NumPy."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from vtkmodules.util import numpy_support
from vtkmodules.vtkCommonCore import VTK_BIT, vtkPoints, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData

_LONGEST_FIELD = 16  # longer field data is no property of a member that a table could show


def to_numpy(array: Any) -> np.ndarray:
    """A read-only view where possible, so that no input is changed by accident."""
    if array.GetDataType() == VTK_BIT:
        bits = np.array([array.GetValue(index) for index in range(array.GetNumberOfValues())], np.uint8)
        return bits if array.GetNumberOfComponents() == 1 else bits.reshape(array.GetNumberOfTuples(), -1)
    view: np.ndarray = np.asarray(numpy_support.vtk_to_numpy(array)).view()
    view.flags.writeable = False
    return view


def find(attributes: Any, name: str) -> np.ndarray | None:
    array = attributes.GetArray(name)
    return None if array is None else to_numpy(array)


def numeric_names(attributes: Any) -> list[str]:
    arrays = (attributes.GetArray(index) for index in range(attributes.GetNumberOfArrays()))
    return [array.GetName() for array in arrays if array is not None and array.GetName()]


def field_data(data: Any) -> dict[str, Any]:
    """A data object's field data as numbers, strings, and tuples of those."""
    found, arrays = {}, data.GetFieldData()
    for index in range(arrays.GetNumberOfArrays() if arrays is not None else 0):
        array = arrays.GetAbstractArray(index)
        if not array.GetName() or not 0 < array.GetNumberOfValues() <= _LONGEST_FIELD:
            continue
        if array.IsA("vtkDataArray"):
            values = to_numpy(array).ravel().tolist()
        else:
            values = [array.GetVariantValue(k).ToString() for k in range(array.GetNumberOfValues())]
        found[array.GetName()] = values[0] if len(values) == 1 else tuple(values)
    return found


def to_vtk(name: str, values: Any) -> Any:
    values = np.asarray(values)
    if values.dtype.kind in "UO":
        array = vtkStringArray()
        for text in values.tolist():
            array.InsertNextValue(text)
    else:
        array = numpy_support.numpy_to_vtk(np.ascontiguousarray(values), deep=True)
    array.SetName(name)
    return array


def add_arrays(attributes: Any, columns: Mapping[str, Any]) -> None:
    for name, values in columns.items():
        attributes.AddArray(to_vtk(name, values))


def poly_data(points: np.ndarray, connectivity: np.ndarray, sizes: np.ndarray) -> Any:
    """Cells of one point are vertices and the others polylines. The vertices must come first."""
    data, coordinates = vtkPolyData(), vtkPoints()
    coordinates.SetData(to_vtk("Points", np.asarray(points, float).reshape(-1, 3)))
    data.SetPoints(coordinates)
    vertices = np.count_nonzero(sizes == 1)
    for attach, ids, counts in (
        (data.SetVerts, connectivity[:vertices], sizes[:vertices]),
        (data.SetLines, connectivity[vertices:], sizes[vertices:]),
    ):
        cells = vtkCellArray()
        cells.SetData(
            *(to_vtk("", np.asarray(part, np.int64)) for part in (np.append(0, np.cumsum(counts)), ids))
        )
        attach(cells)
    return data
