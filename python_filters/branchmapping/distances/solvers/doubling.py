"""Running minima along paths in few NumPy calls."""

from __future__ import annotations

import numpy as np

Jumps = list[tuple[int, np.ndarray]]


def jumps_along(step: np.ndarray) -> Jumps:
    """The prices of going back by 1, 2, 4, ... entries, if entry k + 1 reaches entry k at `step[k]`.

    That is infinite between two paths.
    """
    jumps, length, price = [], 1, step[:, None]
    while np.isfinite(price).any():
        jumps.append((length, price))
        length, price = 2 * length, price[length:] + price[:-length]
    return jumps


def lower_along(paths: np.ndarray, jumps: Jumps) -> None:
    """Lower each entry, along the first of two axes, to any earlier one of its path plus the steps between."""
    for length, price in jumps:
        later = paths[length:]
        np.minimum(later, paths[:-length] + price, out=later)
