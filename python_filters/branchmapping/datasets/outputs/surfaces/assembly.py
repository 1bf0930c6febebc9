"""The port Surfaces."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ....trees.merge_tree import MergeTree
from ...arrays import poly_data, to_vtk
from ...meshes.cells import sample_shape
from ..geometry import Regions, label
from ..scene import Scene
from .boundary import Boundary
from .on_grids import grid_boundary
from .on_meshes import mesh_boundary


def surfaces(scene: Scene, members: Iterable[Regions], threads: int = 1) -> Any:
    """Triangles around the regions of volumes, or else lines around those of surfaces."""
    drawn = [(regions, regions.dimension) for regions in members if regions.ids.max(initial=-1) >= 0]
    dimension = max([2, *(own for _, own in drawn)])
    parts = [(np.empty((0, 3)), np.empty(0, int), np.empty((0, dimension), int), np.empty(0, int))]
    chosen, first = [regions for regions, own in drawn if own == dimension], 0
    # VTK's filters, which other meshes need, stay on the calling thread.
    is_shared = threads > 1 and len(chosen) > 1 and all(regions.mesh.IsA("vtkImageData") for regions in chosen)
    with ThreadPoolExecutor(threads) as pool:
        boundaries = list((pool.map if is_shared else map)(lambda own: _boundary(scene, own, dimension), chosen))
    for regions, (points, ids, cells) in zip(chosen, boundaries):
        parts.append((points + scene.shifts[regions.member], ids, first + cells, np.full(len(ids), regions.member)))
        first += len(ids)
    points, ids, cells, owners = map(np.concatenate, zip(*parts))
    data = poly_data(points, cells.ravel(), [dimension] * len(cells))
    if dimension == 3:
        data.SetPolys(data.GetLines())
        data.SetLines(None)
        data.GetPointData().SetNormals(to_vtk("Normals", _normals(points, cells)))
    label(data.GetPointData(), scene, ids, {"MemberId": owners})
    return data


def _boundary(scene: Scene, regions: Regions, dimension: int) -> Boundary:
    """Without the field, it runs midway between the samples."""
    member, mesh, on_cells, ids = regions
    values, shape = regions.values(scene), sample_shape(mesh, on_cells)
    height = (ids >= 0).astype(np.float32) if values is None else values
    if values is not None and scene.tracking.trees[member].tree_type == "join":
        height = -values.astype(float)
    if values is not None and len(scene.tracking.trees[member].leaves) == 1:
        ids = _upper_half(scene.tracking.trees[member], ids, height)
    if shape:
        return grid_boundary(mesh, shape, on_cells, ids, height)
    return mesh_boundary(mesh, dimension, on_cells, ids, height)


def _upper_half(tree: MergeTree, ids: np.ndarray, height: np.ndarray) -> np.ndarray:
    """No saddle ends the region of a lone peak. If it reaches down to the root, it would be drawn as a solid block."""
    top, root = tree.normal.end_heights[[0, -1]]
    return np.where(height >= (top + root) / 2, ids, -1) if height[ids >= 0].min() <= root else ids


def _normals(points: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    a, b, c = points.take(triangles.T, axis=0)
    faces = np.cross(b - a, c - a)
    sums = np.column_stack([np.bincount(triangles.ravel(), np.repeat(part, 3), len(points)) for part in faces.T])
    length = np.linalg.norm(sums, axis=1, keepdims=True)
    return (sums / np.where(length > 0, length, 1)).astype(np.float32)  # type: ignore[no-any-return]
