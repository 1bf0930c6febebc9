"""What a `MergeTree` refuses. `name` is the member's, for the messages."""

from __future__ import annotations

from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, member_error, require_choice
from .pointers import depths

TREE_TYPES = ("split", "join")


def checked_column(
    name: str, label: str, given: ArrayLike, dtype: type, count: int | None, ndim: int = 1
) -> np.ndarray:
    try:
        raw = np.asarray(given)
        if raw.dtype.kind == "c" or np.ma.is_masked(given):
            raise TypeError("some are complex or masked")
        numbers = raw if raw.dtype.kind in "iu" else raw.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise member_error(name, f"{label} must hold real numbers ({error}).") from error
    if ndim == 2 and numbers.ndim == 1:
        numbers = numbers[:, None]
    if numbers.ndim != ndim or numbers.size == 0 or count not in (None, len(numbers)):
        nodes = "" if count is None else f" ({count})"
        raise member_error(name, f"{label} has shape {numbers.shape}. Give one entry per node{nodes}.")
    if not np.isfinite(numbers).all():
        node = np.argwhere(~np.isfinite(numbers))[0, 0]
        raise member_error(name, f"{label} of node {node} is NaN or infinite. Remove the node or make it finite.")
    column: np.ndarray = numbers.astype(dtype)
    if dtype is np.int64 and (column != numbers).any():
        raise member_error(name, f"{label} holds fractions. Give whole numbers.")
    column.flags.writeable = False
    return column


def checked_period(name: str, given: ArrayLike | None, position: np.ndarray | None) -> np.ndarray | None:
    if given is None:
        return None
    axes = 0 if position is None else position.shape[1]
    try:
        period = np.array(given, float, ndmin=1)
    except (TypeError, ValueError):
        period = np.full(1, np.nan)
    if period.any() and (period.shape != (axes,) or not (np.isfinite(period) & (period >= 0)).all()):
        raise member_error(
            name, f"the period is {given!r}. Give positions, and for each of their axes a length, or 0 if it has none."
        )
    period.flags.writeable = False
    return period if period.any() else None


def check_connected(name: str, parent: np.ndarray) -> None:
    count = len(parent)
    stray = np.flatnonzero((parent < -1) | (parent >= count))
    if len(stray):
        raise member_error(
            name,
            f"not a tree: node {stray[0]} has parent {parent[stray[0]]}. Use 0 to {count - 1}, or -1 for the root.",
        )
    roots = np.flatnonzero(parent == -1)
    if len(roots) != 1:
        raise member_error(name, f"not a tree: it has {len(roots)} roots. Give exactly one node the parent -1.")
    if ((parent > np.arange(count)) | (parent == roots[0]) | (parent < 0)).all():
        return  # as in the trees of fields, where it saves the long way
    lost = np.flatnonzero(depths(parent) < 0)
    if len(lost):
        raise member_error(
            name, f"not a tree: the parents of node {lost[0]} run in a cycle. Make them lead to the root."
        )


def checked_type(name: str, parent: np.ndarray, value: np.ndarray, stated: str | None) -> str:
    nodes = np.flatnonzero(parent >= 0)
    above, below = value[nodes], value[parent[nodes]]
    rising, falling = nodes[above > below], nodes[above < below]
    if len(rising) and len(falling):
        raise member_error(
            name,
            f"not a merge tree: node {rising[0]} is higher than its parent, but node {falling[0]} is "
            "lower. Give a split tree or a join tree, not a contour tree.",
        )
    found = "join" if len(falling) else "split" if len(rising) else stated or "split"
    if stated is not None:
        require_choice("tree_type", stated, TREE_TYPES)
        if stated != found:
            raise member_error(name, f"it is a {found} tree, not a {stated} tree. Choose the tree type {found!r}.")
    return found


def check_thresholds(persistence: float, saddle_merge: float, absolute: float | None, most: int | None) -> None:
    check_percent("persistence", persistence)
    check_percent("saddle merge", saddle_merge)
    if absolute is not None and not (isinstance(absolute, Real) and 0 <= absolute < np.inf):
        raise InputError(f"The absolute threshold is {absolute}. Give 0 or more, in the units of the field.")
    if most is not None and not (isinstance(most, Integral) and most >= 1):
        raise InputError(f"The greatest number of features is {most}. Give a whole number, 1 or more.")


def check_percent(option: str, percent: Any) -> None:
    if percent is None or isinstance(percent, str) or not 0 <= percent <= 100:
        raise InputError(f"The {option} threshold is {percent}. Give it in percent of the value range, 0 to 100.")
