"""Where members, trees and tracks are drawn."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...trees.merge_tree import MergeTree

_PITCH_ACROSS = 1.06
#: In percent of a member's height.
ROOM_FOR_CAPTIONS = 16.0
_SCREEN_ASPECT = 1.6
_LEAST_ROOM = 0.15  # of a faint branch, beside the 1 more that the main branch gets


def grid_columns(count: int, width: float, height: float) -> int:
    """How many pictures per row make the best use of a wide screen, leaving few places empty."""
    rows = min(range(1, count + 1), key=lambda r: max(-(-count // r) * width / _SCREEN_ASPECT, r * height))
    return -(-count // rows)


def layout_axes(size: np.ndarray) -> tuple[int, int]:
    """The axes along a row and along a column."""
    across, down = sorted(np.argsort(size == 0, kind="stable")[:2].tolist())
    return across, down


def side_by_side(
    slots: Sequence[int], size: np.ndarray, columns: int, row_gap: float = ROOM_FOR_CAPTIONS
) -> np.ndarray:
    """The shift of each member, in rows from the top left. `size` is a member's extent; columns below 1 are chosen."""
    across, down = layout_axes(size)
    width, height = (size[axis] or size.max() / 2 or 1.0 for axis in (across, down))
    row, column = np.divmod(slots, columns if columns > 0 else grid_columns(max(slots) + 1, width, height))
    shifts = np.zeros((len(slots), 3))
    shifts[:, across], shifts[:, down] = column * width * _PITCH_ACROSS, -row * height * (1 + row_gap / 100)
    return shifts


def planar_tree(tree: MergeTree, branch: np.ndarray | None = None, room: np.ndarray | None = None) -> np.ndarray:
    """An x between 0 and 1 for each node of the normal form, then the root.

    Each branch is a column with its children on both sides, and has the more room the more persistent it is.
    `branch` is equal for the nodes of one branch; by default those of the elder rule. `room` is by leaf.
    """
    form = tree.normal
    branches, elder = (form.elder if branch is None else branch).tolist(), form.elder.tolist()
    half = np.zeros(len(form))
    half[form.leaves] = (
        _LEAST_ROOM + np.sqrt(form.persistence / (form.persistence.max() or 1)) if room is None else room
    )
    left, right, offset = half.tolist(), half.tolist(), [0.0] * len(form)
    for node, children in enumerate(form.child_lists):
        if children:
            heir, *others = sorted(children, key=lambda c: (branches[c] != branches[node], elder[c] != elder[node]))
            left[node], right[node] = left[heir], right[heir]
            for child in others:
                near, far, sign = (left, right, -1) if left[node] < right[node] else (right, left, 1)
                offset[child] = sign * (near[node] + far[child])
                near[node] += left[child] + right[child]
    x = [left[-1]] * (len(form) + 1)
    for node, parent in reversed(list(enumerate(form.parent.tolist()))):
        x[node] = x[parent] + offset[node]
    return np.array(x) / (left[-1] + right[-1])  # type: ignore[no-any-return]


def time_as_axis(positions: np.ndarray, times: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Time in place of a flat domain's empty axis, or else of z, stretched to the domain's longest side."""
    axis = int(np.flatnonzero(size == 0)[-1]) if (size == 0).any() else 2
    placed = positions.copy()
    if len(times):
        placed[:, axis] = (times - times.min()) / (np.ptp(times) or 1.0) * (size.max() or 1.0)
    return placed
