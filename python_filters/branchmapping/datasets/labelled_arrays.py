"""xarray's DataArray and Dataset, taken by their attributes, so that xarray is never imported."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator
from typing import Any, Callable

import numpy as np

from ..errors import InputError
from .array_members import GridArray
from .fill_values import marked_fill

_TIME = ("time", "t", "times", "valid_time", "time_counter", "ocean_time", "timestep", "step", "frame")
_MEMBER = ("member", "members", "member_id", "number", "ens", "ensemble", "realization", "realisation", "run", "sim")
_SPACE = {
    **dict.fromkeys(["z", "lev", "level", "plev", "pressure_level", "depth", "height", "altitude"], 0),
    **dict.fromkeys(["y", "lat", "latitude"], 1),
    **dict.fromkeys(["x", "lon", "longitude"], 2),
}


def is_labelled(data: Any) -> bool:
    return all(hasattr(data, name) for name in ("dims", "coords", "isel"))


def labelled_fields(
    data: Any, array: str | None, stacked: bool
) -> Iterator[tuple[Callable[[], GridArray], str, float | None, dict[str, Any]]]:
    """For each field: what loads it, the member of the ensemble that it belongs to, its time, and its coordinates.

    Time and the usual names of an ensemble's axis are no axes of space; with `stacked`, nor is the first.
    """
    data = _variable(data, array)
    time = next((dim for dim in data.dims if _is_time(data, dim)), None)
    members = [dim for dim in data.dims if dim != time and str(dim).lower() in _MEMBER]
    if stacked and time is None and not members:
        members = list(data.dims[:1])
    space = [dim for dim in data.dims if dim != time and dim not in members]
    space = [dim for dim in space if data.sizes[dim] > 1 or len(space) <= 3]
    if not 1 <= len(space) <= 3:
        raise InputError(
            f"The array {data.name or ''} has the axes {', '.join(map(str, data.dims))}, of which {len(space)} are "
            "taken for space. Select down to 1 to 3, or rename the others to 'time' and 'member'."
        )
    if all(str(dim).lower() in _SPACE for dim in space):
        space.sort(key=lambda dim: _SPACE[str(dim).lower()])
    coordinates = tuple(_numbers(data[dim].values) for dim in space)
    times = [None] if time is None else _numbers(data[time].values).tolist()
    for indices in itertools.product(*(range(data.sizes[dim]) for dim in members)):
        labels = {str(dim): data[dim].values[index].item() for dim, index in zip(members, indices)}
        run = "/".join(f"{dim}={label}" for dim, label in labels.items())
        for step, when in enumerate(times):
            where = {**dict(zip(members, indices)), **({} if time is None else {time: step})}
            is_date = time is not None and data[time].dtype.kind in "MO"
            dated = {"Date": str(data[time].values[step])[:19]} if is_date else {}
            yield functools.partial(_load, data, where, space, coordinates), run, when, {**labels, **dated}


def _variable(data: Any, array: str | None) -> Any:
    if not hasattr(data, "data_vars"):
        return data
    names = list(map(str, data.data_vars))
    widest = [name for name in names if data[name].ndim == max(data[other].ndim for other in names)]
    if array not in names and (array or len(widest) != 1):
        problem = f"has no variable {array!r}" if array else "has no single variable"
        raise InputError(f"The Dataset {problem}. Choose one of: {', '.join(names)}.")
    return data[array or widest[0]]


def _is_time(data: Any, dim: Any) -> bool:
    return str(dim).lower() in _TIME or data[dim].dtype.kind in "Mm" or data[dim].attrs.get("axis") == "T"


def _numbers(coordinate: np.ndarray) -> np.ndarray:
    """Dates in days since 1970, spans in days, and labels by their place."""
    if coordinate.dtype.kind in "Mm":
        spans = coordinate - np.datetime64(0, "s") if coordinate.dtype.kind == "M" else coordinate
        return spans / np.timedelta64(1, "D")  # type: ignore[no-any-return]
    if hasattr(coordinate[0], "toordinal"):  # a date of another calendar
        epoch = coordinate[0].replace(1970, 1, 1, 0, 0, 0, 0)
        return np.array([(date - epoch).total_seconds() / 86400 for date in coordinate])
    return coordinate.astype(float) if coordinate.dtype.kind in "iuf" else np.arange(len(coordinate), dtype=float)


def _load(data: Any, where: dict[Any, int], space: list[Any], coordinates: tuple[np.ndarray, ...]) -> GridArray:
    field = data.isel({**{dim: 0 for dim in data.dims if dim not in space}, **where}).transpose(*space)
    return GridArray(np.asarray(field.values), coordinates, marked_fill(data.attrs))
