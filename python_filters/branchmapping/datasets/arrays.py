"""VTK arrays and cells, to and from NumPy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from vtkmodules.util import numpy_support
from vtkmodules.vtkCommonCore import VTK_BIT, vtkPoints, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkImageData, vtkPolyData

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


def shallow_copy(data: Any) -> Any:
    copy = data.NewInstance()
    copy.ShallowCopy(data)
    return copy


def image_of(values: np.ndarray, name: str = "values") -> Any:
    """An image whose points hold an array with the axes (z, y, x)."""
    image = vtkImageData()
    image.SetDimensions((*values.shape[::-1], 1, 1)[:3])
    storable = values if values.dtype.kind in "iu" or values.dtype == np.float32 else values.astype(float)
    image.GetPointData().SetScalars(to_vtk(name, storable.ravel()))
    return image


def poly_data(points: np.ndarray, connectivity: np.ndarray, line_sizes: Sequence[int] | np.ndarray | None) -> Any:
    """Polylines with the given numbers of points; or with None, a vertex per entry of `connectivity`."""
    data, coordinates = vtkPolyData(), vtkPoints()
    coordinates.SetData(to_vtk("Points", np.asarray(points, float)))
    data.SetPoints(coordinates)
    offsets = (
        np.arange(len(connectivity) + 1) if line_sizes is None else np.append(0, np.cumsum(line_sizes, dtype=np.int64))
    )
    (data.SetVerts if line_sizes is None else data.SetLines)(cell_array(offsets, connectivity))
    return data


def cell_array(offsets: np.ndarray, connectivity: np.ndarray) -> Any:
    cells = vtkCellArray()
    cells.SetData(
        *(
            numpy_support.numpy_to_vtkIdTypeArray(np.ascontiguousarray(part, np.int64), deep=True)
            for part in (offsets, connectivity)
        )
    )
    return cells
