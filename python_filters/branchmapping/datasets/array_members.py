"""NumPy arrays as members."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..errors import member_error
from ..fields.field_trees import Field, array_field
from ..fields.geometry import Geometry
from .fill_values import is_fill, without_fill
from .member import Reading
from .periods import axis_period


class GridArray(NamedTuple):
    """An array with the axes (z, y, x), and the coordinates along each."""

    values: np.ndarray
    coordinates: tuple[np.ndarray, ...] | None = None
    fills: tuple[float, ...] = ()


def grid_field(grid: GridArray, reading: Reading, name: str) -> Field:
    if np.ndim(grid.values) == 4:
        shape = np.shape(grid.values)
        raise member_error(
            name, f"the array has shape {shape}. Give one field of 1 to 3 axes per member, or ask for stacked members."
        )
    field = array_field(grid.values, name, reading.periodic, grid.coordinates and grid.coordinates[::-1])
    if reading.periodic:
        values = field.values.reshape((1, 1, *np.shape(grid.values))[-3:])
        axes = [np.arange(size, dtype=float) for size in values.shape[::-1]]
        axes[: len(grid.coordinates or ())] = (grid.coordinates or ())[::-1]
        period = [
            float(abs(axis_period(along[[0, 1, -2, -1]], values, 2 - axis))) if wraps else 0.0
            for axis, (along, wraps) in enumerate(zip(axes, np.asarray(field.period)))
        ]
        field = field._replace(period=period, geometry=lambda: Geometry.of_points(axes, period))
    return without_fill(field, reading.fill_value, is_fill(field.values, (*grid.fills, *reading.fills)), name)
