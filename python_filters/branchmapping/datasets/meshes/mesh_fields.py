"""The scalar field that an array of a VTK mesh holds."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes as Attributes

from ...errors import member_error
from ...fields.domains import Domain, Grid
from ...fields.field_trees import Field
from ..arrays import find, numeric_names, to_numpy
from .cells import cell_graph, point_graph, sample_positions, sample_shape

_BOOKKEEPING = ("vtk", "ttk", "Normals", "SegmentationId", "RegionSize", "RegionSpan", "RegionType")


def default_array(mesh: Any, name: str) -> str:
    """The active scalars, or else the only array that could be meant."""
    candidates = _candidates(mesh)
    for attributes in mesh.GetPointData(), mesh.GetCellData():
        active = attributes.GetScalars()
        if active is not None and active.GetName() in candidates:
            return str(active.GetName())
    if len(candidates) == 1:
        return candidates[0]
    if candidates:
        raise member_error(name, f"it has several arrays. Choose one of: {', '.join(candidates)}.")
    raise member_error(name, "it holds no merge tree and no named numeric array. Give TTK's trees or a scalar field.")


def _candidates(mesh: Any) -> list[str]:
    names = numeric_names(mesh.GetPointData()) + numeric_names(mesh.GetCellData())
    return [
        name
        for name in dict.fromkeys(names)
        if not name.startswith(_BOOKKEEPING) and not name.endswith(("_Order", "Manifold"))
    ]


def is_on_cells(mesh: Any, array: str, prefer_cells: bool, name: str) -> bool:
    on_points, on_cells = (data.GetArray(array) is not None for data in (mesh.GetPointData(), mesh.GetCellData()))
    if not on_points and not on_cells:
        others = ", ".join(_candidates(mesh)) or "none"
        raise member_error(
            name, f"it has no numeric array {array!r} (it has: {others}). Choose an array that all members have."
        )
    return on_cells and (prefer_cells or not on_points)


def mesh_field(mesh: Any, array: str, on_cells: bool, component: int | None, tree_type: str, name: str) -> Field:
    attributes = mesh.GetCellData() if on_cells else mesh.GetPointData()
    values = _scalars(to_numpy(attributes.GetArray(array)), array, component, name)
    count = mesh.GetNumberOfCells() if on_cells else mesh.GetNumberOfPoints()
    if len(values) != count:
        raise member_error(name, f"{array!r} has {len(values)} values for {count} places. Write the data again.")
    shape, locate = sample_shape(mesh, on_cells), functools.partial(sample_positions, mesh, on_cells)
    blanked_cells = _flagged(mesh.GetCellData(), Attributes.HIDDENCELL, mesh.GetNumberOfCells())
    ghost_cells = _flagged(mesh.GetCellData(), Attributes.DUPLICATECELL, mesh.GetNumberOfCells())
    domain: Domain
    if on_cells:
        if shape:
            domain = Grid(shape)
        else:
            domain = cell_graph(mesh, values, np.isfinite(values) & ~blanked_cells & ~ghost_cells, tree_type)
        return Field(values, domain, locate, ghost_cells, blanked_cells)

    outside = _flagged(attributes, Attributes.DUPLICATEPOINT, count)
    if shape and not blanked_cells.any() and not ghost_cells.any():
        domain = Grid(shape)
    else:
        domain = point_graph(mesh, ~blanked_cells & ~ghost_cells)
        if not len(domain.first):
            raise member_error(name, "no cells connect its points. Triangulate or resample them first.")
        outside |= np.bincount(domain.first, minlength=count) + np.bincount(domain.second, minlength=count) == 0
    blanked = _flagged(attributes, Attributes.HIDDENPOINT, count)
    resampled = find(attributes, "vtkValidPointMask")
    if resampled is not None:
        blanked |= resampled == 0
    return Field(values, domain, locate, outside, blanked)


def _scalars(values: np.ndarray, array: str, component: int | None, name: str) -> np.ndarray:
    columns = values.reshape(len(values), -1)
    if component is None:
        return columns[:, 0] if columns.shape[1] == 1 else np.linalg.norm(columns.astype(float), axis=1)
    if not 0 <= component < columns.shape[1]:
        raise member_error(
            name, f"{array!r} has no component {component}. Choose 0 to {columns.shape[1] - 1}, or the magnitude."
        )
    return np.ascontiguousarray(columns[:, component])


def _flagged(attributes: Any, flag: int, count: int) -> np.ndarray:
    flags = find(attributes, Attributes.GhostArrayName())
    return np.zeros(count, bool) if flags is None else (flags & flag) != 0
