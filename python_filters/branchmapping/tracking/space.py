"""The domain of a series, and the measure of length in it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..trees.merge_tree import MergeTree

_TREES, _NODES_PER_TREE = 32, 1000  # that the distance between samples is read from


class Space(NamedTuple):
    """The domain along the axes that it extends in, scaled so that its diagonal is 1. An entry per axis."""

    axes: np.ndarray
    low: np.ndarray  #: in the user's units
    size: np.ndarray  #: in the user's units
    unit: np.ndarray  #: what a length of 1 is in the user's units
    extent: np.ndarray
    period: np.ndarray
    grain: np.ndarray  #: the distance between samples; 0 unless the nodes lie on a grid

    @classmethod
    def of(cls, trees: Sequence[MergeTree]) -> Space:
        places = [tree.position for tree in trees if tree.position is not None]
        low, high = bounds(places)
        if (low == high).all():  # a line with everything in its middle will do
            low, high = low - np.eye(len(low))[0] * (1 + abs(low)), high + np.eye(len(low))[0] * (1 + abs(low))
        period = np.max([0 * low if tree.period is None else tree.period for tree in trees], axis=0)
        extent = np.where((period > 0) & (high > low), period, high - low)
        # A periodic axis starts at the highest maximum, so that it does not matter where the data is cut.
        top = max(trees, key=lambda tree: (tree.normal.height.max(), tree.normal.digest))
        low = np.where(period > 0, np.asarray(top.position)[top.normal.source[top.normal.elder[-1]]], low)
        axes = np.flatnonzero(extent > 1e-9 * extent.max())
        # Chosen by size, so that the order of the members does not matter.
        least = sorted(map(len, places))[-_TREES:][0]
        some = np.concatenate([p[:: len(p) // _NODES_PER_TREE + 1] for p in places if len(p) >= least])
        shares = _shares(some[:, axes] - low[axes], extent[axes], period[axes])
        grain = np.array([_grain(column) for column in shares.T]) * extent[axes]
        stretch = _stretch(extent[axes], grain)
        unit = np.linalg.norm(extent[axes] * stretch) / stretch
        return cls._make(
            [
                axes,
                low[axes],
                extent[axes],
                unit,
                *((c / unit).astype(np.float32) for c in (extent[axes], period[axes], grain)),
            ]
        )

    def evened(self) -> Space:
        """The same domain, measured so that it is as long along every axis."""
        factor = np.float32(len(self.axes) ** -0.5) / self.extent
        return self._replace(
            unit=self.unit / factor, extent=self.extent * factor, period=self.period * factor, grain=self.grain * factor
        )

    def place(self, position: np.ndarray) -> np.ndarray:
        """Rounding also removes what a change of units does to the last digits."""
        shares = _shares(position[:, self.axes] - self.low, self.size, self.period)
        return np.ascontiguousarray(shares.T, np.float32) * self.extent[:, None]  # type: ignore[no-any-return]


def bounds(places: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Of all rows. Column by column is several times faster."""
    low, high = (np.array([[extreme(column) for column in own.T] for own in places]) for extreme in (np.min, np.max))
    return low.min(axis=0), high.max(axis=0)


def _shares(offsets: np.ndarray, size: np.ndarray, period: np.ndarray) -> np.ndarray:
    shares = np.round(offsets / size, 9)
    return np.where(period > 0, np.round(shares % 1, 9), shares)


def _grain(shares: np.ndarray) -> float:
    gaps = np.diff(np.sort(shares))
    gaps = gaps[gaps > 1e-7]
    return float(np.quantile(gaps, 0.1)) if 0 < len(gaps) < 0.7 * len(shares) else 0.0


def _stretch(extent: np.ndarray, grain: np.ndarray) -> np.ndarray:
    """A short axis with far finer samples, such as the height of an atmosphere, counts in samples."""
    if not grain.all():
        return np.ones(len(extent))
    stretch = np.minimum(grain[extent.argmax()] / grain, extent.max() / extent)
    return np.where(stretch > 2.5, stretch, 1.0)
