"""Values that stand for missing samples."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import BranchMappingWarning, InputError, member_error
from ..fields.field_trees import Field

AUTO = "auto"
_MARKS = ("_fillvalue", "fillvalue", "fill_value", "missing_value", "nodata", "nodata_value")
_CUSTOMARY = (999, 999.9, 9999, 9999.9, 99999, 999999, 32767, 32768, 65535, 2**31 - 1, 2**31)
#: How many times the range of all other values an extreme must lie beyond them: a customary one, any, a single one.
_CUSTOMARY_GAP, _REPEATED_GAP, _SINGLE_GAP = 2, 50, 1e6


def parsed_fill(given: Any) -> tuple[float, ...] | str:
    """AUTO, or the numbers in a number, a list, or text such as "-9999, 1e20"."""
    if isinstance(given, str) and given.strip().lower() == AUTO:
        return AUTO
    try:
        numbers = (
            given.replace(", ", " ").split() if isinstance(given, str) else np.ravel(() if given is None else given)
        )
        return tuple(map(float, numbers))
    except (TypeError, ValueError):
        raise InputError(f"fill_value={given!r} is no number. Give one, such as -9999, or {AUTO!r}.") from None


def marked_fill(notes: Mapping[str, Any]) -> tuple[float, ...]:
    """The fill values that a file's attributes or field data state."""
    marks = [np.ravel(value) for key, value in notes.items() if str(key).lower() in _MARKS]
    return tuple(float(value) for mark in marks if mark.dtype.kind in "iuf" for value in mark)


def is_fill(values: np.ndarray, fills: tuple[float, ...]) -> np.ndarray | None:
    """For each row, whether it holds one of `fills`, even if rounded to float32; None if none does."""
    with np.errstate(over="ignore"):
        wanted = {*fills, *np.array(fills, np.float32).tolist()} if values.dtype.kind == "f" else set(fills)
        found: Any = functools.reduce(np.logical_or, (values == fill for fill in wanted), False)
    return found.reshape(len(values), -1).any(axis=1) if np.any(found) else None


def without_fill(field: Field, fill: tuple[float, ...] | str, found: np.ndarray | None, name: str) -> Field:
    """The field less the samples `found` to be fill, and with AUTO less those that look like it."""
    outside = field.outside
    if found is not None:
        outside = found if outside is None else outside | found
    if field.values.dtype.kind not in "iuf":
        return field
    left_out = [mask for mask in (outside, field.masked) if mask is not None]
    for value in _dwarfing(field.values, left_out):
        if fill == AUTO:
            message = f"The value {value:g} is taken for a fill value, and left out. To keep it, clear Fill Value."
            outside = (field.values == value) | (outside is not None and outside)
        else:
            problem = f"the value {value:g} dwarfs all others, so thresholds in percent can erase every feature."
            cure = f"If it marks missing samples, set the fill value to {value:g} or to {AUTO!r}."
            message = str(member_error(name, f"{problem} {cure}"))
        warnings.warn(message, BranchMappingWarning, stacklevel=2)
    return field._replace(outside=outside)


def _dwarfing(values: np.ndarray, left_out: list[np.ndarray]) -> list[Any]:
    """The extremes that lie far beyond all other values."""
    if any(mask.any() for mask in left_out):
        values = values[~np.logical_or.reduce(left_out)]
    if not len(values):
        return []
    low, high = values.min(), values.max()
    if not np.isfinite([low, high]).all():
        return _dwarfing(values, [~np.isfinite(values)])
    # What does not dwarf a few of the others dwarfs none, which mostly saves looking at all.
    for others in values[:: len(values) // 4096 | 1], values:
        others = others[(others != low) & (others != high)]
        if len(others) < 2 or others.min() == others.max():
            continue
        span = float(others.max()) - float(others.min())
        gaps = (float(others.min()) - float(low)) / span, (float(high) - float(others.max())) / span
        if max(gaps) < _CUSTOMARY_GAP:
            return []
    if len(others) < 2 or others.min() == others.max():
        return []
    found = [value for value, gap in zip((low, high), gaps) if gap >= _least_gap(values, value)]
    return found and found + _dwarfing(values, [np.isin(values, found)])  # one may hide another


def _least_gap(values: np.ndarray, extreme: Any) -> float:
    if np.count_nonzero(values == extreme) < 2:
        return _SINGLE_GAP
    return _CUSTOMARY_GAP if np.isclose(abs(float(extreme)), _CUSTOMARY, rtol=1e-7).any() else _REPEATED_GAP
