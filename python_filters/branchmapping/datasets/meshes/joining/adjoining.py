"""How blocks lie to each other: on top, side by side, or on the boundary."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkIdList
from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator

from ...arrays import find, shallow_copy
from ..cells import point_positions, sample_shape, stored_points
from ..ghosts import DUPLICATE, GHOSTS, flagged
from ..twins import agree, components, first_twins
from .pieces import tiled_grid

_PROBES = 24
_NEARLY_ALL = 0.85  # pieces may overlap by ghost layers that bear no flags


def dimension(mesh: Any) -> int:
    """Of its cells, judged by a few."""
    if sample_shape(mesh, False):
        return sum(size > 1 for size in sample_shape(mesh, False) or ())
    return max(
        (mesh.GetCell(int(c)).GetCellDimension() for c in _spread(np.arange(mesh.GetNumberOfCells()))), default=0
    )


def is_patch(mesh: Any, volumes: Sequence[Any]) -> bool:
    """Whether a block of fewer dimensions than `volumes` lies within their bounds."""
    boxes, own = np.array(list(map(_box, volumes))), _box(mesh)
    low, high = boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)
    slack = 1e-5 * (high - low).max()
    return not mesh.IsA("vtkImageData") and bool((own[0] >= low - slack).all() and (own[1] <= high + slack).all())


def lies_inside(mesh: Any, others: Sequence[Any]) -> bool:
    """Whether nearly all of `mesh` lies in `others`, ghosts aside."""
    if _are_one_grid(mesh, others[-1]):
        return True
    box = _box(mesh)
    size, slack = np.ptp(box, axis=0), 1e-7 * np.ptp(box, axis=0).max()
    boxes = np.array(list(map(_box, others)))
    common = np.minimum(box[1], boxes[:, 1]) - np.maximum(box[0], boxes[:, 0])
    near = np.flatnonzero((common > np.where(size > slack, slack, -slack - 1e-300)).all(axis=1))
    probes = _spread(np.flatnonzero(~flagged(mesh, True, DUPLICATE))) if len(near) else near
    if not len(probes):
        return len(near) > 0
    centres = np.array([_centre(mesh, cell) for cell in probes])
    within = ((centres >= boxes[near, :1] - slack) & (centres <= boxes[near, 1:] + slack)).all(axis=2)
    if within.any(axis=0).mean() < _NEARLY_ALL:
        return False
    held = np.any([_hold(others[k], mesh, probes, centres) for k in near[within.any(axis=1)]], axis=0)
    return bool(held.mean() >= _NEARLY_ALL)


def _are_one_grid(a: Any, b: Any) -> bool:
    """The usual case among members, which needs no probing."""
    has_ghosts = any(mesh.GetCellData().HasArray(GHOSTS) for mesh in (a, b))
    is_boxed = all(mesh.IsA("vtkImageData") or mesh.IsA("vtkRectilinearGrid") for mesh in (a, b))
    return is_boxed and not has_ghosts and a.GetBounds() == b.GetBounds()


def _hold(other: Any, mesh: Any, probes: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Whether the centres of the probed cells of `mesh` lie in real cells of `other`."""
    is_real, box = ~flagged(other, True, DUPLICATE), _box(other)
    if len(is_real) == mesh.GetNumberOfCells() and np.array_equal(centres, [_centre(other, cell) for cell in probes]):
        return is_real[probes]  # type: ignore[no-any-return]
    size = np.ptp(box, axis=0)
    if dimension(other) < np.count_nonzero(size > 1e-7 * size.max()) or not len(is_real):
        # Two meshes of one curved surface miss each other.
        return np.full(len(probes), abs(_box(mesh) - box).max() <= 0.05 * size.max())
    locator = vtkStaticCellLocator()
    locator.SetDataSet(shallow_copy(other))
    locator.BuildLocator()

    def holds(centre: list[float]) -> bool:
        cell, nearby = locator.FindCell(centre), vtkIdList()
        if cell < 0 or is_real[cell]:
            return bool(cell >= 0)
        # Where pieces were put together, a ghost lies on top of its original.
        locator.FindCellsWithinBounds(np.repeat(centre, 2).tolist(), nearby)
        cells = (nearby.GetId(k) for k in range(nearby.GetNumberOfIds()))
        return any(
            is_real[k] and abs(_centre(other, k) - _centre(other, cell)).max() < 1e-7 * size.max() for k in cells
        )

    return np.array(list(map(holds, centres.tolist())))


def adjoining(meshes: Sequence[Any], array: str, on_cells: bool) -> tuple[np.ndarray, bool]:
    """For each mesh the first that it is connected with by shared points of equal values.

    Also whether some touch but disagree.
    """
    if tiled_grid(meshes, array, may_abut=False):
        return np.zeros(len(meshes), np.int64), False
    near = _near_others(meshes)
    places = np.concatenate([_positions(mesh, points) for mesh, points in zip(meshes, near)])
    sizes = [np.ptp(_box(mesh), axis=0).max() / mesh.GetNumberOfPoints() ** 0.5 for mesh in meshes]
    twins = first_twins(places, min(sizes)) if len(places) else None
    if twins is None:
        return np.arange(len(meshes)), False
    block = np.repeat(np.arange(len(meshes)), list(map(len, near)))
    shared = np.flatnonzero(block[twins] != block)
    pair = block[twins[shared]] * len(meshes) + block[shared]
    torn = np.empty(0, np.int64)
    if not on_cells:
        values = np.concatenate([np.asarray(find(m.GetPointData(), array))[points] for m, points in zip(meshes, near)])
        stale = np.concatenate([flagged(mesh, False, DUPLICATE)[points] for mesh, points in zip(meshes, near)])
        alike = agree(values[shared], values[twins[shared]], values).reshape(len(shared), values[0].size).all(axis=1)
        torn = np.unique(pair[~alike & ~stale[shared] & ~stale[twins[shared]]])
    return components(len(meshes), *np.divmod(np.setdiff1d(pair, torn), len(meshes))), bool(len(torn))


def _near_others(meshes: Sequence[Any]) -> list[np.ndarray]:
    """The points of each mesh that lie within the bounds of another."""
    boxes = np.array(list(map(_box, meshes)))
    boxes += np.array([[-1e-6], [1e-6]]) * abs(boxes).max()
    near = []
    for number, mesh in enumerate(meshes):
        touching = (boxes[:, 0] <= boxes[number, 1]).all(axis=1) & (boxes[:, 1] >= boxes[number, 0]).all(axis=1)
        touching[number] = False
        places = _positions(mesh, np.arange(mesh.GetNumberOfPoints() if touching.any() else 0))
        inside = np.zeros(len(places), bool)
        for low, high in boxes[touching]:
            candidates = np.flatnonzero(~inside & (places[:, 0] >= low[0]) & (places[:, 0] <= high[0]))
            inside[candidates] = ((places[candidates] >= low) & (places[candidates] <= high)).all(axis=1)
        near.append(np.flatnonzero(inside))
    return near


def _positions(mesh: Any, points: np.ndarray) -> np.ndarray:
    """In the precision that they are stored in."""
    return stored_points(mesh)[points] if mesh.IsA("vtkPointSet") else point_positions(mesh, points)


def _box(mesh: Any) -> np.ndarray:
    return np.reshape(mesh.GetBounds(), (3, 2)).T


def _centre(mesh: Any, cell: Any) -> np.ndarray:
    corners = mesh.GetCell(int(cell)).GetPoints()
    return np.mean([corners.GetPoint(k) for k in range(corners.GetNumberOfPoints())] or [(np.nan,) * 3], axis=0)  # type: ignore[no-any-return]


def _spread(cells: np.ndarray) -> np.ndarray:
    """A few, by the golden ratio, so that they do not line up with the rows of a grid."""
    return cells[np.unique((np.arange(_PROBES) * 0.6180339887 % 1 * len(cells)).astype(int))] if len(cells) else cells
