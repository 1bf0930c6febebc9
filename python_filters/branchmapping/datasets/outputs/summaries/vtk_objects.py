"""A summary as VTK objects. docs/summaries.md lists their arrays."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet, vtkMultiBlockDataSet, vtkPolyData

from ...arrays import add_arrays, image_of, poly_data, to_numpy
from ..geometry import COLOR, SHADE, Regions, segmentation, table
from ..labels import labels
from ..layouts import side_by_side
from ..scene import Scene
from ..surfaces.assembly import surfaces
from .drawing import BLANKS, INK, LETTERS, Drawing
from .report import Meshes, Report

_LAYER_DEPTH, _THIN = 2e-4, 0.004
_CAPITAL = 1.08  # the height of the font's


def summary_objects(report: Report, meshes: Meshes, scene: Scene, columns: int = 0) -> dict[str, Any]:
    """By the port's name. Several meshes lie side by side, in so many `columns`; one keeps its coordinates."""
    shifts, numbers = np.zeros_like(scene.shifts), list(meshes.names)
    if numbers:
        shifts[numbers] = side_by_side(range(len(numbers)), scene.size, columns)
    captions = [meshes.names.get(number, "") for number in range(len(shifts))]
    shown = scene.shown & (meshes.id_name == scene.id_name)  # other ids are not those that the labels know
    scene = Scene(scene.tracking, meshes.colors, shown, shifts, scene.size, captions, meshes.id_name)
    blocks, regions = vtkMultiBlockDataSet(), []
    blocks.SetNumberOfBlocks(len(numbers))
    for block, name in enumerate(meshes.names.values()):
        blocks.GetMetaData(block).Set(vtkCompositeDataSet.NAME(), name)
    for number, member, ids, arrays, colors in meshes.painted:
        mesh = image_of(member.mesh) if isinstance(member.mesh, np.ndarray) else member.mesh
        regions.append(Regions(number, mesh if colors is None else _bare(mesh), member.on_cells, ids))
        mesh = segmentation(scene, regions[-1])
        attributes = mesh.GetCellData() if member.on_cells else mesh.GetPointData()
        replaced = {name: colors for name in (COLOR, SHADE) if colors is not None and attributes.HasArray(name)}
        add_arrays(attributes, {**arrays, **replaced})
        attributes.SetActiveScalars(COLOR)
        blocks.SetBlock(numbers.index(number), mesh)
    return {
        "Chart": _chart(report.chart),
        "Segmentation": blocks,
        "Surfaces": surfaces(scene, regions),
        "Labels": labels(scene, {own.member: np.reshape(own.mesh.GetBounds(), (3, 2)).T for own in regions}),
        "Table": table(report.table),
        "Features": _maxima(report, scene, shifts[numbers]),
    }


def _bare(mesh: Any) -> Any:
    bare = mesh.NewInstance()
    bare.CopyStructure(mesh)
    return bare


def _chart(drawing: Drawing) -> Any:
    """Polygons, the letters too, so that they zoom with the rest. Lines keep what is thinner than a pixel in sight."""
    corners, columns = drawing.rectangles()
    depth = np.repeat(columns.pop("layer") * _LAYER_DEPTH, 4)
    points, triangles = _lettering(drawing)
    quads = len(points) + np.arange(len(depth)).reshape(-1, 4)
    points = np.vstack([points, np.column_stack([corners.reshape(-1, 2), depth])])
    extent = np.ptp(corners, axis=1)
    thin = np.flatnonzero((extent.min(axis=1) < _THIN) & (extent.min(axis=1) > 0))
    data = poly_data(points, np.append(triangles, quads[thin, ::2]), [3] * len(triangles) + [2] * len(thin))
    data.SetPolys(poly_data(points, np.append(triangles, quads), [3] * len(triangles) + [4] * len(quads)).GetLines())
    letters = np.full(len(triangles), -1)
    rows = np.concatenate([letters, thin, letters, np.arange(len(quads))])
    columns[COLOR] = columns.pop("color")
    for name, blank in {**BLANKS, COLOR: INK}.items():
        column = np.concatenate([columns[name], np.array([blank], columns[name].dtype)])
        add_arrays(data.GetCellData(), {name: column[rows]})
    data.GetCellData().SetActiveScalars(COLOR)
    add_arrays(data.GetFieldData(), {"Title": [drawing.title]})
    return data


def _lettering(drawing: Drawing) -> tuple[np.ndarray, np.ndarray]:
    """The points and triangles of all texts."""
    points, triangles = [np.empty((0, 3))], [np.empty(0, int)]
    for x, y, text, size, anchor in drawing.texts:
        glyphs = _glyphs(text)
        if glyphs.GetNumberOfPoints():
            own = size / _CAPITAL * to_numpy(glyphs.GetPoints().GetData()).astype(float)
            triangles.append(to_numpy(glyphs.GetPolys().GetConnectivityArray()) + sum(map(len, points)))
            points.append(own + np.array([x - anchor * own[:, 0].max(), y - size / 2, LETTERS * _LAYER_DEPTH]))
    return np.vstack(points), np.concatenate(triangles).reshape(-1, 3)


def _glyphs(text: str) -> Any:
    from vtkmodules.vtkRenderingFreeType import vtkVectorText  # it loads the rendering libraries

    source = vtkVectorText()
    source.SetText(" ".join(text.split()).encode("ascii", "replace").decode())
    source.Update()
    return source.GetOutput()


def _maxima(report: Report, scene: Scene, shifts: np.ndarray) -> Any:
    """Those of the summary's trees at their mean positions, each on its tree's mesh if there is one."""
    if not report.trees:
        return vtkPolyData()
    nodes = report.nodes
    nodes = {name: column[nodes["IsMaximum"] == 1] for name, column in nodes.items()}
    points = np.column_stack([nodes.get(axis, np.zeros(len(nodes["NodeId"]))) for axis in "XYZ"])
    data = poly_data(points + (shifts[nodes["Panel"]] if len(shifts) else 0), np.arange(len(points)), None)
    add_arrays(data.GetPointData(), {**nodes, COLOR: scene.tracking.colors_of(nodes["FeatureId"])})
    data.GetPointData().SetActiveScalars(COLOR)
    return data
