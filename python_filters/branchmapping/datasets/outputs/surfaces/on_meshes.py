"""The boundaries of all regions of an unstructured mesh at once.

Each region gets copies of the simplices that it touches, so that one clip serves all, and neighbours stay apart.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules import vtkCommonDataModel as model
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkPolyDataNormals, vtkThreshold, vtkTriangleFilter
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter, vtkTableBasedClipDataSet
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

from ...arrays import add_arrays, find, poly_data, to_numpy, to_vtk
from ...meshes.cells import cells_of, point_positions
from .boundary import Boundary, crossing_levels, smoothed

_UNSEEN = model.vtkDataSetAttributes.DUPLICATECELL | model.vtkDataSetAttributes.HIDDENCELL


def mesh_boundary(mesh: Any, dimension: int, on_cells: bool, ids: np.ndarray, height: np.ndarray) -> Boundary:
    simplices = _touched_simplices(mesh, on_cells, ids, height)
    types, offsets, connectivity = cells_of(simplices)
    kind = model.VTK_TETRA if dimension == 3 else model.VTK_TRIANGLE
    corners = connectivity[offsets[:-1][types == kind, None] + np.arange(dimension + 1)]
    if not len(corners):
        return Boundary(np.empty((0, 3)), np.empty(0, int), np.empty((0, dimension), int))
    data, count = simplices.GetCellData() if on_cells else simplices.GetPointData(), simplices.GetNumberOfPoints()
    ids, height = (to_numpy(data.GetArray(name)) for name in ("id", "height"))
    touching = ids[types == kind, None] if on_cells else ids[corners]
    pairs = np.unique((touching.astype(np.int64) * len(corners) + np.arange(len(corners))[:, None])[touching >= 0])
    owner, cell = np.divmod(pairs, len(corners))
    names, copies = np.unique((owner[:, None] * count + corners[cell]).ravel(), return_inverse=True)
    point_owner, point = np.divmod(names, count)

    apart = poly_data(to_numpy(simplices.GetPoints().GetData())[point], copies, np.full(len(cell), dimension + 1))
    regions = model.vtkUnstructuredGrid()
    regions.SetPoints(apart.GetPoints())
    regions.SetCells(kind, apart.GetLines())
    add_arrays(regions.GetPointData(), {"id": point_owner.astype(float)})
    if not on_cells:
        depth = _depth(point_owner, ids[point] == point_owner, height[point], copies.reshape(len(cell), -1))
        add_arrays(regions.GetPointData(), {"depth": depth})
        regions.GetPointData().SetActiveScalars("depth")
        regions = _through(vtkTableBasedClipDataSet(), regions)
    boundary = _skin(regions, dimension)
    return boundary._replace(points=smoothed(boundary.points, boundary.cells)) if on_cells else boundary


def _touched_simplices(mesh: Any, on_cells: bool, ids: np.ndarray, height: np.ndarray) -> Any:
    """Without ghosts, and welded, so that the borders of pieces leave no walls."""
    types, offsets, connectivity = cells_of(mesh)
    wanted = ids >= 0 if on_cells else np.diff(np.append(0, np.cumsum(ids[connectivity] >= 0))[offsets]) > 0
    flags = find(mesh.GetCellData(), model.vtkDataSetAttributes.GhostArrayName())
    wanted = wanted if flags is None else wanted & (flags & _UNSEEN == 0)
    bare, arrays = model.vtkUnstructuredGrid(), {"id": ids, "height": height.astype(float)}
    # Not by vtkExtractCells, which before VTK 9.4 can crash on a mesh that was read in pieces.
    if (types == model.VTK_POLYHEDRON).any():
        bare.CopyStructure(mesh)
        add_arrays(bare.GetCellData() if on_cells else bare.GetPointData(), arrays)
        bare = _flagged_cells(bare, wanted)
    else:
        sizes = np.diff(offsets)
        used, corners = np.unique(connectivity[np.repeat(wanted, sizes)], return_inverse=True)
        chosen = poly_data(point_positions(mesh, used), corners, sizes[wanted])
        bare.SetPoints(chosen.GetPoints())
        bare.SetCells(to_vtk("", types[wanted]), chosen.GetLines())
        kept = {name: values[wanted if on_cells else used] for name, values in arrays.items()}
        add_arrays(bare.GetCellData() if on_cells else bare.GetPointData(), kept)
    weld = vtkAppendFilter()
    weld.MergePointsOn()
    return _through(vtkDataSetTriangleFilter(), _through(weld, bare))


def _flagged_cells(mesh: Any, wanted: np.ndarray) -> Any:
    add_arrays(mesh.GetCellData(), {"wanted": wanted.astype(np.uint8)})
    threshold = vtkThreshold()
    threshold.SetInputArrayToProcess(0, 0, 0, model.vtkDataObject.FIELD_ASSOCIATION_CELLS, "wanted")
    threshold.SetLowerThreshold(0.5)
    return _through(threshold, mesh)


def _depth(owner: np.ndarray, inside: np.ndarray, height: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """Positive within a region, and zero on the contour at which it ends."""
    cut = cells[~inside[cells].all(axis=1)]
    inner, outer = np.where(inside[cut], height[cut], np.inf), np.where(inside[cut], -np.inf, height[cut])
    levels = np.full(owner.max() + 1, np.inf)
    found = crossing_levels(owner[cut[:, 0]], inner.min(axis=1), outer.max(axis=1))
    levels[: len(found)] = found
    with np.errstate(invalid="ignore"):
        gap = abs(height - levels[owner])
    typical = np.median(gap[np.isfinite(gap)]) if np.isfinite(gap).any() else 1.0
    return np.where(inside, 1, -1) * (np.where(np.isfinite(gap), gap / (typical or 1.0), 1) + 1e-3)  # type: ignore[no-any-return]


def _skin(regions: Any, dimension: int) -> Boundary:
    outward = vtkPolyDataNormals()  # the cells of a clip face either way
    outward.SplittingOff()
    outward.SetAutoOrientNormals(dimension == 3)
    skin = _through(outward, _through(vtkTriangleFilter(), _through(vtkDataSetSurfaceFilter(), regions)))
    cells = to_numpy(skin.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    if dimension == 2:
        edges = np.column_stack([cells.ravel(), np.roll(cells, -1, axis=1).ravel()])
        _, first, uses = np.unique(np.sort(edges, axis=1), axis=0, return_index=True, return_counts=True)
        cells = edges[first[uses == 1]]
    used, index = np.unique(cells.ravel(), return_inverse=True)
    points, ids = to_numpy(skin.GetPoints().GetData()), to_numpy(skin.GetPointData().GetArray("id"))
    return Boundary(points[used].astype(float), np.rint(ids[used]).astype(int), index.reshape(cells.shape))


def _through(algorithm: Any, data: Any) -> Any:
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()
