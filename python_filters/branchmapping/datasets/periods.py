"""After what length a periodic axis of a grid repeats."""

from __future__ import annotations

import numpy as np


def axis_period(ends: np.ndarray, values: np.ndarray | None, axis: int) -> np.ndarray:
    """The shift from the first layer to its next image, given the places of the first two and the last two.

    Point data may or may not repeat its first layer at the end, as 0° and 360° do; its `values` tell.
    The points of cell data, for which they are None, always do.
    """
    length = ends[3] - ends[0]
    if values is None or _repeats_first_layer(np.moveaxis(values, axis, 0)):
        return length  # type: ignore[no-any-return]
    return length + (ends[1] - ends[0] + ends[3] - ends[2]) / 2  # type: ignore[no-any-return]


def _repeats_first_layer(layers: np.ndarray) -> bool:
    """Whether the last layer is far closer to the first than their neighbours are."""
    first, second, before, last = (np.nan_to_num(layers[k].astype(float), posinf=0, neginf=0) for k in (0, 1, -2, -1))
    return bool(abs(last - first).sum() < 1e-4 * min(abs(second - first).sum(), abs(last - before).sum()))
