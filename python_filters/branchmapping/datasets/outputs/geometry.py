"""Results as VTK objects. docs/reference.md lists their arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkTable

from ...tracking.tracks import Tracking, positions_3d
from ...trees.members import member_times
from ..arrays import add_arrays, poly_data, to_numpy, to_vtk
from .layouts import planar_tree, time_as_axis

_TREE_WIDTH, _TREE_PITCH = 0.55, 0.7  # of a planar tree's height


def table(columns: Mapping[str, np.ndarray]) -> Any:
    result = vtkTable()
    add_arrays(result.GetRowData(), columns)
    return result


def heat_map(matrix: np.ndarray, order: np.ndarray) -> Any:
    """A cell per pair, with the first row at the top."""
    image = vtkImageData()
    image.SetDimensions(len(order) + 1, len(order) + 1, 1)
    rows, columns = (index.ravel() for index in np.meshgrid(order[::-1], order, indexing="ij"))
    add_arrays(image.GetCellData(), {"Distance": matrix[rows, columns], "Row": rows, "Column": columns})
    image.GetCellData().SetActiveScalars("Distance")
    return image


def features(tracking: Tracking, members: Sequence[int], shifts: np.ndarray, minimum_lifetime: int) -> Any:
    seen = tracking.sightings
    shown = np.flatnonzero(np.isin(seen.member, members) & (tracking.lifetime[seen.feature] >= minimum_lifetime))
    data = poly_data(seen.position[shown] + shifts[seen.member[shown]], np.arange(len(shown)), None)
    columns = {"MemberId": seen.member, "Scalar": seen.value, "Persistence": seen.persistence}
    columns.update(VertexId=seen.vertex, NodeId=seen.node)
    _label(data.GetPointData(), tracking, seen.feature[shown], {name: c[shown] for name, c in columns.items()})
    return data


def segmentation(mesh: Any, on_cells: bool, tracking: Tracking, ids: np.ndarray, member: int, shift: np.ndarray) -> Any:
    """A shallow copy of the mesh, with a feature id for each sample."""
    copy = mesh.NewInstance()
    copy.ShallowCopy(mesh)
    if shift.any():
        _translate(copy, shift)
    _label(copy.GetCellData() if on_cells else copy.GetPointData(), tracking, ids, {})
    add_arrays(copy.GetFieldData(), {"MemberId": [member]})
    return copy


def trees(tracking: Tracking, members: Sequence[int], shifts: np.ndarray | None, minimum_lifetime: int) -> Any:
    """The arcs in space, moved by `shifts`; or without those in the plane, with lines between matched maxima."""
    if shifts is None:
        low, high = min(t.value.min() for t in tracking.trees), max(t.value.max() for t in tracking.trees)
    points, values, lines, ids, is_arc = [], [], [], [], []
    owners: list[int] = []
    last_leaf: dict[int, int] = {}
    offset = 0
    for slot, member in enumerate(members):
        tree = tracking.trees[member]
        form = tree.normal
        nodes, lower = np.arange(len(form)), form.parent % (len(form) + 1)
        value, labels = tree.value[form.source], tracking.shown_labels(member, minimum_lifetime)
        if shifts is None:
            x = slot * _TREE_PITCH + _TREE_WIDTH * planar_tree(tree)
            x, value = np.append(x, x[nodes]), np.append(value, value[lower])  # with an elbow per arc
            points.append(np.column_stack([x, (value - low) / (high - low or 1.0), np.zeros(len(x))]))
            arcs = np.column_stack([nodes, len(form) + 1 + nodes, lower])
        else:
            points.append(positions_3d(tree)[form.source] + shifts[member])
            arcs = np.column_stack([nodes, lower])
        values.append(value)
        lines += (offset + arcs).tolist()
        ids += labels[form.source[form.elder]].tolist()
        is_arc += [1] * len(form)
        for leaf, feature in zip(offset + form.leaves, labels[form.leaf_source]) if shifts is None else ():
            if feature >= 0 and feature in last_leaf:
                lines.append([last_leaf[feature], leaf])
                ids.append(feature)
                is_arc.append(0)
            last_leaf[feature] = leaf
        owners += [member] * (len(lines) - len(owners))
        offset += len(value)
    data = poly_data(np.concatenate(points), np.concatenate(lines), [len(line) for line in lines])
    add_arrays(data.GetPointData(), {"Scalar": np.concatenate(values)})
    _label(data.GetCellData(), tracking, np.array(ids), {"MemberId": owners, "IsArc": np.array(is_arc, np.uint8)})
    return data


def tracks(tracking: Tracking, shifts: np.ndarray, size: np.ndarray | None, minimum_lifetime: int) -> Any:
    """A polyline per feature: in space, moved by `shifts`; or given the domain's `size`, with time as an axis."""
    seen, shown = tracking.sightings, np.flatnonzero(tracking.lifetime >= minimum_lifetime)
    times = member_times(tracking.trees)[seen.member]
    positions = seen.position + shifts[seen.member] if size is None else time_as_axis(seen.position, times, size)
    # A line needs two points, so a feature seen once has its point twice.
    lines = [np.resize(tracking.by_feature[feature], max(tracking.lifetime[feature], 2)) for feature in shown]
    used, connectivity = np.unique(np.concatenate([np.empty(0, np.int64), *lines]), return_inverse=True)
    data = poly_data(positions[used], connectivity, [len(line) for line in lines])
    add_arrays(data.GetPointData(), {"MemberId": seen.member[used], "Time": times[used], "Scalar": seen.value[used]})
    columns = {name: column[shown] for name, column in tracking.feature_table().items() if name != "FeatureId"}
    _label(data.GetCellData(), tracking, shown, columns)
    return data


def _label(attributes: Any, tracking: Tracking, ids: np.ndarray, others: Mapping[str, Any]) -> None:
    add_arrays(attributes, {"FeatureId": ids.astype(np.int32), "FeatureColor": tracking.colors_of(ids), **others})
    attributes.SetActiveScalars("FeatureColor")


def _translate(mesh: Any, shift: np.ndarray) -> None:
    """Replaces the coordinates, which the mesh shares with the input."""
    if mesh.IsA("vtkImageData"):
        mesh.SetOrigin(*(mesh.GetOrigin() + shift))
    elif mesh.IsA("vtkRectilinearGrid"):
        for axis, step in zip("XYZ", shift):
            moved = to_numpy(getattr(mesh, f"Get{axis}Coordinates")()) + step
            getattr(mesh, f"Set{axis}Coordinates")(to_vtk(axis, moved))
    else:
        points = vtkPoints()
        points.SetData(to_vtk("Points", to_numpy(mesh.GetPoints().GetData()) + shift))
        mesh.SetPoints(points)
