"""Tables, maxima and labelled meshes as VTK objects. docs/reference.md lists their arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtkIdTypeArray
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkTable

from ..arrays import add_arrays, poly_data, to_numpy, to_vtk
from .field_values import field_values, shaded
from .scene import Scene

COLOR, SHADE = "FeatureColor", "FeatureShade"


class Regions(NamedTuple):
    """A member's mesh, with an id for each sample."""

    member: int
    mesh: Any
    on_cells: bool
    ids: np.ndarray

    def values(self, scene: Scene) -> np.ndarray | None:
        return field_values(self.mesh, self.on_cells, scene.tracking.trees[self.member])

    @property
    def dimension(self) -> int:
        """Of the cells, of which a few are asked."""
        count = self.mesh.GetNumberOfCells()
        cells = np.linspace(0, count - 1, min(count, 50)).astype(int).tolist()
        return max((self.mesh.GetCell(cell).GetCellDimension() for cell in cells), default=0)  # type: ignore[no-any-return]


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


def features(scene: Scene, members: Sequence[int]) -> Any:
    seen, shown = scene.tracking.sightings, scene.sightings_in(members)
    data = poly_data(seen.position[shown] + scene.shifts[seen.member[shown]], np.arange(len(shown)), None)
    columns = {"MemberId": seen.member, "Scalar": seen.value, "Persistence": seen.persistence}
    columns.update(VertexId=seen.vertex, NodeId=seen.node, Confidence=seen.confidence, **scene.measures)
    label(data.GetPointData(), scene, seen.feature[shown], {name: c[shown] for name, c in columns.items()})
    tracks = numpy_to_vtkIdTypeArray(scene.track_of[shown], deep=True)
    tracks.SetName("TrackId")
    # ParaView's plots over time follow global ids, which must be unique.
    is_unique = len(np.unique(scene.track_of[shown])) == len(shown)
    (data.GetPointData().SetGlobalIds if is_unique else data.GetPointData().AddArray)(tracks)
    return data


def segmentation(scene: Scene, regions: Regions) -> Any:
    """A shallow copy of the mesh, with a feature id for each sample."""
    copy = regions.mesh.NewInstance()
    copy.ShallowCopy(regions.mesh)
    if scene.shifts[regions.member].any():
        _translate(copy, scene.shifts[regions.member])
    others = {}
    if regions.dimension < 3:
        colors, values = scene.colors_of(regions.ids), regions.values(scene)
        is_split = scene.tracking.trees[regions.member].tree_type == "split"
        others[SHADE] = colors if values is None else shaded(colors, regions.ids, values, scene.value_range, is_split)
    label(copy.GetCellData() if regions.on_cells else copy.GetPointData(), scene, regions.ids, others)
    add_arrays(copy.GetFieldData(), {"MemberId": [regions.member]})
    return copy


def label(attributes: Any, scene: Scene, ids: np.ndarray, others: Mapping[str, Any]) -> None:
    add_arrays(attributes, {scene.id_name: np.asarray(ids, np.int32), COLOR: scene.colors_of(ids), **others})
    attributes.SetActiveScalars(COLOR)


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
