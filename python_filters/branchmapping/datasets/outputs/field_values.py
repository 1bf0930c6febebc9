"""A member's field as a picture needs it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...trees.measures import group_maxima
from ...trees.merge_tree import MergeTree
from ..arrays import numeric_names, to_numpy

_DARKEST, _LIGHTEST = 0.1, 0.8
_GAMMA = 0.6  # many fields are near their least value almost everywhere
_RIM_TINT, _PEAK_TINT = 0.3, 0.95  # the share of a feature's colour in its region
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


def shaded(
    colors: np.ndarray, ids: np.ndarray, values: np.ndarray, limits: tuple[float, float], is_split: bool
) -> np.ndarray:
    """The field in grey, with each region's colour growing toward its peak. Values beyond the limits are missing."""
    with np.errstate(over="ignore", invalid="ignore"):
        level = ((values.astype(float) - limits[0]) / (limits[1] - limits[0] or 1.0)).astype(np.float32)
    is_known, inside = (level > -1e-3) & (level < 1.001), np.flatnonzero(ids >= 0)
    grey = 255 * (_DARKEST + (_LIGHTEST - _DARKEST) * np.where(is_known, abs(level), 0) ** _GAMMA)
    shade = np.repeat(grey[:, None], 3, axis=1)
    shade[~is_known & (ids < 0)] = _MISSING
    tint = _PEAK_TINT - (_PEAK_TINT - _RIM_TINT) * _depth(ids[inside], level[inside] * (1 if is_split else -1))
    shade[inside] += tint[:, None] * (colors[inside] - shade[inside])
    return shade.astype(np.uint8)  # type: ignore[no-any-return]


def _depth(ids: np.ndarray, height: np.ndarray) -> np.ndarray:
    """0 at the top of each region, and 1 at its bottom."""
    top, bottom = group_maxima(ids, height), -group_maxima(ids, -height)
    return (top[ids] - height) / np.maximum(top - bottom, 1e-30)[ids]  # type: ignore[no-any-return]
