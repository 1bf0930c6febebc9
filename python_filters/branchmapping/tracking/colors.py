"""A colour of its own for each feature."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence

import numpy as np

NEUTRAL = np.array([217, 217, 217], np.uint8)

# Okabe and Ito's palette for colour-blind readers, without its black.
_FIRST = [(0, 114, 178), (230, 159, 0), (0, 158, 115), (204, 121, 167), (86, 180, 233), (213, 94, 0), (240, 228, 66)]
_CHOSEN_WITH_CARE = 256

# Linear RGB as seen with full colour vision, protanopia and deuteranopia (Machado et al. 2009).
_VISIONS = np.array(
    [
        np.eye(3),
        [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
        [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.011820, 0.042940, 0.968881]],
    ]
)
# Linear RGB to cone responses, and their cube roots to Oklab (Ottosson 2020).
_CONES = np.array([[0.412221, 0.536333, 0.051446], [0.211903, 0.680700, 0.107397], [0.088302, 0.281719, 0.629979]])
_OKLAB = np.array([[0.210454, 0.793618, -0.004072], [1.977998, -2.428592, 0.450594], [0.025904, 0.782772, -0.808676]])


def feature_colors(members: Sequence[np.ndarray], persistence: np.ndarray) -> np.ndarray:
    """(features, 3) uint8, no two alike, given the members that each feature is seen in.

    In order of persistence, each takes the colour farthest from those of the features seen with it.
    """
    order = np.argsort(-persistence, kind="stable")
    palette, looks = _palette()
    colors = np.empty((len(order), 3), np.uint8)
    if not len(order):
        return colors
    from_all = _difference(looks, _looks(NEUTRAL[None]))
    from_seen = np.full(
        (max(members[feature].max() for feature in order[:_CHOSEN_WITH_CARE]) + 1, len(palette)), from_all
    )
    for rank, feature in enumerate(order[:_CHOSEN_WITH_CARE]):
        seen = members[feature]
        choice = rank if rank < len(_FIRST) else np.minimum(from_seen[seen].min(axis=0), 2 * from_all).argmax()
        colors[feature] = palette[choice]
        difference = _difference(looks, looks[..., [choice]]).astype(from_seen.dtype)
        from_all, from_seen[seen] = np.minimum(from_all, difference), np.minimum(from_seen[seen], difference)
    colors[order[_CHOSEN_WITH_CARE:]] = _scattered(len(order[_CHOSEN_WITH_CARE:]), palette)
    return colors


def _looks(rgb: np.ndarray) -> np.ndarray:
    """Oklab coordinates, by (vision, axis, colour)."""
    level = rgb / 255
    linear = np.where(level < 0.04045, level / 12.92, ((level + 0.055) / 1.055) ** 2.4)
    seen = np.clip(linear @ _VISIONS.transpose(0, 2, 1), 0, 1)
    return (np.cbrt(seen @ _CONES.T) @ _OKLAB.T).transpose(0, 2, 1).astype(np.float32, order="C")  # type: ignore[no-any-return]


def _difference(looks: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Mostly that for the vision that tells them apart least; there are too few colours to go by it alone."""
    by_vision = np.sqrt(np.square(looks - other).sum(axis=1))
    return 0.7 * by_vision.min(axis=0) + 0.3 * by_vision[0]  # type: ignore[no-any-return]


@functools.cache
def _palette() -> tuple[np.ndarray, np.ndarray]:
    """Colours that stand out against grey, white and black."""
    cube = np.array(list(itertools.product(range(15, 256, 24), repeat=3)))
    lightness, *hue = _looks(cube)[0]
    palette = np.vstack([_FIRST, cube[(lightness > 0.38) & (lightness < 0.88) & (np.hypot(*hue) > 0.08)]])
    return palette.astype(np.uint8), _looks(palette)


def _scattered(count: int, taken: np.ndarray) -> np.ndarray:
    """Further colours. An odd multiplier visits every 24-bit value once before it repeats."""
    codes = np.arange(2 * count + 4 * len(taken)) * 10368889 % 2**24
    rgb = codes[:, None] >> np.array([16, 8, 0]) & 255
    usable = (np.ptp(rgb, axis=1) > 60) & ~np.isin(codes, taken.astype(np.int64) @ [2**16, 2**8, 1])
    return rgb[usable][:count]
