"""VTK's flags for copies of another piece's points and cells, and for blanked ones."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes as Attributes

from ..arrays import add_arrays, find, shallow_copy
from .cells import sample_shape

GHOSTS = Attributes.GhostArrayName()
#: The same bit for points and for cells.
DUPLICATE = Attributes.DUPLICATECELL


def flagged(mesh: Any, on_cells: bool, flag: int) -> np.ndarray:
    flags = find(mesh.GetCellData() if on_cells else mesh.GetPointData(), GHOSTS)
    count = mesh.GetNumberOfCells() if on_cells else mesh.GetNumberOfPoints()
    return np.zeros(count, bool) if flags is None else (flags & flag) != 0


def blanked(mesh: Any, on_cells: bool) -> np.ndarray:
    if on_cells:
        return flagged(mesh, True, Attributes.HIDDENCELL)
    resampled = find(mesh.GetPointData(), "vtkValidPointMask")
    hidden = flagged(mesh, False, Attributes.HIDDENPOINT)
    return hidden if resampled is None else hidden | (resampled == 0)


def real_cells(mesh: Any) -> np.ndarray:
    return ~flagged(mesh, True, DUPLICATE | Attributes.HIDDENCELL)


def own_box(grid: Any) -> np.ndarray:
    """The first and last index, by (z, y, x), of a grid's points inside its rim of ghosts.

    Ghosts anywhere else were left behind when pieces were put together, and stand for real samples.
    """
    points = np.array(sample_shape(grid, False))
    for on_cells in True, False:
        if find(grid.GetCellData() if on_cells else grid.GetPointData(), GHOSTS) is None:
            continue
        own = ~flagged(grid, on_cells, DUPLICATE).reshape(sample_shape(grid, on_cells) or ())
        if own.all() or not own.any():
            break
        layers = [np.flatnonzero(own.any(axis=others)) for others in ((1, 2), (0, 2), (0, 1))]
        box = np.array([[along[0], along[-1]] for along in layers]).T
        if own[slices(box)].all():
            return box + np.array([[0], [on_cells]]) * (points > 1)
        break
    return np.array([points * 0, points - 1])


def own_cells(grid: Any) -> np.ndarray:
    """Those inside the rim of ghosts that are not blanked."""
    own = np.zeros(sample_shape(grid, True) or (), bool)
    own[slices(own_box(grid), True)] = True
    return own.ravel() & ~blanked(grid, True)  # type: ignore[no-any-return]


def slices(box: np.ndarray, on_cells: bool = False) -> tuple[slice, ...]:
    """The points of a box, or its cells."""
    return tuple(slice(first, max(last + 1 - on_cells, first + 1)) for first, last in box.T.tolist())


def without_duplicate_flags(grid: Any) -> Any:
    """A shallow copy of a grid that is known to be whole."""
    copy = shallow_copy(grid)
    for attributes in copy.GetPointData(), copy.GetCellData():
        flags = find(attributes, GHOSTS)
        if flags is not None:
            flags = flags & np.uint8(255 - DUPLICATE)
            attributes.RemoveArray(GHOSTS)
            add_arrays(attributes, {GHOSTS: flags} if flags.any() else {})
    return copy
