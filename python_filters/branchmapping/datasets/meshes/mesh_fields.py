"""The scalar field that an array of a VTK mesh holds."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from ...errors import member_error
from ...fields.domains import Grid
from ...fields.field_trees import Field
from ..arrays import numeric_names, to_numpy
from ..fill_values import is_fill, marked_fill, without_fill
from ..member import Block, Reading
from .cells import sample_positions, sample_shape
from .ghosts import blanked, own_cells
from .neighbours import cell_field, point_field, structured_field
from .sample_geometry import sample_geometry
from .welding import Welder

_BOOKKEEPING = ("vtk", "ttk", "Normals", "SegmentationId", "RegionSize", "RegionSpan", "RegionType")
_IDS = (
    "ObjectId",
    "object_id",
    "ids",
    "file_id",
    "GlobalNodeId",
    "GlobalElementId",
    "PedigreeNodeId",
    "PedigreeElementId",
)


def default_array(mesh: Any, name: str) -> str:
    """The active scalars, or else the only array that could be meant."""
    names = candidates(mesh)
    for attributes in mesh.GetPointData(), mesh.GetCellData():
        active = attributes.GetScalars()
        if active is not None and active.GetName() in names:
            return str(active.GetName())
    if len(names) == 1:
        return names[0]
    if names:
        raise member_error(name, f"it has several arrays. Choose one of: {', '.join(names)}.")
    raise member_error(name, "it holds no merge tree and no named numeric array. Give TTK's trees or a scalar field.")


def candidates(mesh: Any) -> list[str]:
    names = numeric_names(mesh.GetPointData()) + numeric_names(mesh.GetCellData())
    return [
        name
        for name in dict.fromkeys(names)
        if name not in _IDS and not name.startswith(_BOOKKEEPING) and not name.endswith(("_Order", "Manifold"))
    ]


def has_array(mesh: Any, array: str) -> bool:
    return any(data.GetArray(array) is not None for data in (mesh.GetPointData(), mesh.GetCellData()))


def is_on_cells(mesh: Any, array: str, prefer_cells: bool, name: str) -> bool:
    on_points, on_cells = (data.GetArray(array) is not None for data in (mesh.GetPointData(), mesh.GetCellData()))
    if not on_points and not on_cells:
        others = ", ".join(candidates(mesh)) or "none"
        raise member_error(
            name, f"it has no numeric array {array!r} (it has: {others}). Choose an array that all members have."
        )
    return on_cells and (prefer_cells or not on_points)


def stored_array(mesh: Any, array: str, on_cells: bool) -> np.ndarray:
    return to_numpy((mesh.GetCellData() if on_cells else mesh.GetPointData()).GetArray(array))


def mesh_field(block: Block, on_cells: bool, reading: Reading, tree_type: str, name: str, welder: Welder) -> Field:
    mesh, array = block.data, str(reading.scalar_array)
    stored = stored_array(mesh, array, on_cells)
    values = _scalars(stored, array, reading.component, name)
    count = mesh.GetNumberOfCells() if on_cells else mesh.GetNumberOfPoints()
    if len(values) != count:
        raise member_error(name, f"{array!r} has {len(values)} values for {count} places. Write the data again.")
    field = Field(
        values, Grid([count]), functools.partial(sample_positions, mesh, on_cells), None, blanked(mesh, on_cells)
    )
    if sample_shape(mesh, on_cells):
        field = structured_field(field, mesh, on_cells, reading.periodic, tree_type, name)
        counted = functools.partial(own_cells, mesh)
    else:
        with welder.weld(mesh) as weld:
            field = (cell_field if on_cells else point_field)(field, mesh, weld, reading.periodic, tree_type, name)
        counted = functools.partial(getattr, weld, "distinct_cells")
    period = field.period
    field = field._replace(geometry=lambda: sample_geometry(mesh, on_cells, counted(), period))
    fill = is_fill(stored, (*reading.fills, *marked_fill(block.fields)))
    return without_fill(
        field, reading.fill_value, fill if fill is None or field.vertex is None else fill[field.vertex], name
    )


def _scalars(values: np.ndarray, array: str, component: int | None, name: str) -> np.ndarray:
    columns = values.reshape(len(values), -1)
    if component is None:
        return columns[:, 0] if columns.shape[1] == 1 else np.linalg.norm(columns.astype(float), axis=1)
    if not 0 <= component < columns.shape[1]:
        raise member_error(
            name, f"{array!r} has no component {component}. Choose 0 to {columns.shape[1] - 1}, or the magnitude."
        )
    return np.ascontiguousarray(columns[:, component])
