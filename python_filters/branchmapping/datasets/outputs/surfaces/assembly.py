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

_NO_NORMALS = np.empty((0, 3), np.float32)


def surfaces(scene: Scene, members: Iterable[Regions], threads: int = 1) -> Any:
    """Triangles around the regions of volumes, or else lines around those of surfaces."""
    drawn = [(regions, regions.dimension) for regions in members if regions.ids.max(initial=-1) >= 0]
    dimension = max([2, *(own for _, own in drawn)])
    chosen = [regions for regions, own in drawn if own == dimension]

    def part(regions: Regions) -> tuple[np.ndarray, ...]:
        points, ids, cells = _boundary(scene, regions, dimension)
        normals = _normals(points, cells) if dimension == 3 else _NO_NORMALS
        return points + scene.shifts[regions.member], ids, cells, np.full(len(ids), regions.member), normals

    parts: list[tuple[np.ndarray, ...]] = [
        (np.empty((0, 3)), np.empty(0, int), np.empty((0, dimension), int), np.empty(0, int), _NO_NORMALS)
    ]
    # VTK's filters, which other meshes need, stay on the calling thread.
    is_shared = threads > 1 and len(chosen) > 1 and all(regions.mesh.IsA("vtkImageData") for regions in chosen)
    with ThreadPoolExecutor(threads) as pool:
        first = 0
        for points, ids, cells, *others in (pool.map if is_shared else map)(part, chosen):
            parts.append((points, ids, first + cells, *others))
            first += len(ids)
    points, ids, cells, owners, normals = map(np.concatenate, zip(*parts))
    data = poly_data(points, cells.ravel(), np.full(len(cells), dimension))
    if dimension == 3:
        data.SetPolys(data.GetLines())
        data.SetLines(None)
        data.GetPointData().SetNormals(to_vtk("Normals", normals))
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
    corners = np.ascontiguousarray(triangles.T)
    ends = [along.take(corners) for along in np.ascontiguousarray(points.T)]
    u, v = ([end[corner] - end[0] for end in ends] for corner in (1, 2))
    faces = (u[i] * v[j] - u[j] * v[i] for i, j in ((1, 2), (2, 0), (0, 1)))
    sums = np.array([np.bincount(corners.ravel(), np.tile(face, 3), len(points)) for face in faces])
    length = np.sqrt((sums * sums).sum(axis=0))
    return (sums / np.where(length > 0, length, 1)).T.astype(np.float32, order="C")  # type: ignore[no-any-return]
