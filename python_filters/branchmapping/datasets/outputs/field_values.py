"""A member's field as a picture needs it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...trees.merge_tree import MergeTree
from ..arrays import numeric_names, to_numpy

_DARKEST, _LIGHTEST = 0.1, 0.8
_GAMMA = 0.6  # many fields are near their least value almost everywhere
_TINT = 0.7  # the share of a feature's colour in its region
_MISSING = (96, 88, 76)


def field_values(mesh: Any, on_cells: bool, tree: MergeTree) -> np.ndarray | None:
    """The array, component or magnitude that has the tree's values at its vertices. TTK does not tell which it is."""
    attributes = mesh.GetCellData() if on_cells else mesh.GetPointData()
    if tree.vertex is None or tree.vertex.max() >= (mesh.GetNumberOfCells() if on_cells else mesh.GetNumberOfPoints()):
        return None
    nodes = np.flatnonzero(tree.vertex >= 0)[:: 1 + len(tree.vertex) // 1000]
    for name in numeric_names(attributes):
        array = to_numpy(attributes.GetArray(name))
        for choice, values in enumerate(_readings(array[tree.vertex[nodes]])):
            if np.allclose(values, tree.value[nodes], rtol=1e-6, atol=0):
                return next(whole for index, whole in enumerate(_readings(array)) if index == choice)
    return None


def _readings(array: np.ndarray) -> Iterator[np.ndarray]:
    columns = array[:, None] if array.ndim == 1 else array
    yield from columns.T
    yield np.linalg.norm(columns.astype(float), axis=1)


def shaded(colors: np.ndarray, is_feature: np.ndarray, values: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    """The field in grey, tinted with the features' colours. Values beyond the limits are missing ones."""
    with np.errstate(over="ignore", invalid="ignore"):
        level = ((values.astype(float) - limits[0]) / (limits[1] - limits[0] or 1.0)).astype(np.float32)
    is_known = (level > -1e-3) & (level < 1.001)
    grey = 255 * (_DARKEST + (_LIGHTEST - _DARKEST) * np.where(is_known, abs(level), 0) ** _GAMMA)
    shade = np.repeat(grey[:, None], 3, axis=1)
    shade[is_feature] = _TINT * colors[is_feature] + (1 - _TINT) * 1.2 * shade[is_feature]
    shade[~is_known & ~is_feature] = _MISSING
    return shade.astype(np.uint8)  # type: ignore[no-any-return]
