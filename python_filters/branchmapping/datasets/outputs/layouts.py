"""Where members, trees and tracks are drawn."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...trees.merge_tree import MergeTree

_MARGIN = 1.06
_SCREEN_ASPECT = 1.6


def grid_columns(count: int, width: float, height: float) -> int:
    """How many pictures per row make the best use of a wide screen, leaving few places empty."""
    rows = min(range(1, count + 1), key=lambda r: max(-(-count // r) * width / _SCREEN_ASPECT, r * height))
    return -(-count // rows)


def side_by_side(slots: Sequence[int], size: np.ndarray, columns: int) -> np.ndarray:
    """The shift of each member, in rows from the top left. `size` is a member's extent; columns below 1 are chosen."""
    across, down = sorted(np.argsort(size == 0, kind="stable")[:2])
    width, height = (size[axis] or size.max() / 2 or 1.0 for axis in (across, down))
    row, column = np.divmod(slots, columns if columns > 0 else grid_columns(max(slots) + 1, width, height))
    shifts = np.zeros((len(slots), 3))
    shifts[:, across], shifts[:, down] = column * width * _MARGIN, -row * height * _MARGIN
    return shifts


def planar_tree(tree: MergeTree) -> np.ndarray:
    """An x between 0 and 1 for each node of the normal form, then the root: a column per elder-rule branch."""
    form = tree.normal
    return (form.leaf_rank[np.append(form.elder, form.elder[-1])] + 0.5) / len(form.leaves)


def time_as_axis(positions: np.ndarray, times: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Time in place of a flat domain's empty axis, or else of z, stretched to the domain's longest side."""
    axis = int(np.flatnonzero(size == 0)[-1]) if (size == 0).any() else 2
    placed = positions.copy()
    placed[:, axis] = (times - times.min()) / (np.ptp(times) or 1.0) * (size.max() or 1.0)
    return placed
