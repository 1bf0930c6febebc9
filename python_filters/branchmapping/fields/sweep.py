"""The merge tree of a scalar field, without sorting its samples.

Every sample climbs to a maximum. Superlevel sets can only merge where two such basins touch, so only the
maxima and those contacts need an order.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..trees.pointers import follow
from .budget import Budget
from .domains import Domain, Grid
from .graph_basins import graph_basins
from .grid_basins import grid_basins
from .heights import CHUNK, Heights, Records, ascending, chunks
from .merging import merge

_BYTES_PER_GRID_SAMPLE = 10
_BYTES_PER_GRAPH_SAMPLE = 50
_BYTES_PER_MAXIMUM = 200
_BYTES_PER_CONTACT = 40
_MOST_BANDS = 16


class Sweep(NamedTuple):
    """A forest with one tree per connected component. The maxima come first, and parents after children."""

    parent: np.ndarray
    sample: np.ndarray  #: where each node lies
    basin: np.ndarray  #: for each sample the leaf that steepest ascent takes it to, or -1 if it is left out


class Passes(NamedTuple):
    """The pairs of basins that meet at the saddles, from the highest saddle down."""

    one: np.ndarray
    other: np.ndarray
    node: np.ndarray


def sweep(values: np.ndarray, domain: Domain, tree_type: str, valid: np.ndarray | None = None) -> Sweep:
    """Of equal values, the later sample counts as the higher, as in TTK."""
    return sweep_with_passes(values, domain, tree_type, valid, Budget())[0]


def sweep_with_passes(
    values: np.ndarray, domain: Domain, tree_type: str, valid: np.ndarray | None, budget: Budget
) -> tuple[Sweep, Passes]:
    heights = Heights(values, tree_type, valid)
    size = len(values) * (_BYTES_PER_GRID_SAMPLE if isinstance(domain, Grid) else _BYTES_PER_GRAPH_SAMPLE)
    budget.reserve(size, f"{len(values):,} samples")
    maxima, basin, lower, upper = (
        grid_basins(domain, heights, budget) if isinstance(domain, Grid) else graph_basins(domain, heights, budget)
    )
    size = len(maxima) * _BYTES_PER_MAXIMUM + len(lower) * _BYTES_PER_CONTACT
    budget.reserve(size, f"{len(maxima):,} extrema", "Smooth the field")

    lower, one, other = _contacts(lower, upper, basin, heights, budget)
    parent, joins, node = merge(lower, one, other, len(maxima), budget)
    sample = np.empty(len(parent), np.int64)
    sample[: len(maxima)], sample[node] = maxima, lower[joins]
    parent, sample = _with_roots(parent, sample, basin, heights)
    return Sweep(parent, heights.renumber(sample), heights.mirror(basin)), Passes(one[joins], other[joins], node)


def _contacts(
    lower: np.ndarray, upper: np.ndarray, basin: np.ndarray, heights: Heights, budget: Budget
) -> list[np.ndarray]:
    """Of the edges between two basins, from the highest down: their lower ends, and those basins."""

    def across(part: slice) -> list[np.ndarray]:
        one, other = basin.take(lower[part]), basin.take(upper[part])
        differ = np.flatnonzero(one != other)
        saddles = lower[part].take(differ)
        return [heights[saddles], saddles, one.take(differ), other.take(differ)]

    height, *columns = map(np.concatenate, zip(*budget.map(across, chunks(len(lower)) or [slice(0)])))

    def descending(band: tuple[float, float]) -> list[np.ndarray]:
        own = np.flatnonzero((height <= band[0]) & (height > band[1]))
        order = own.take(ascending(height.take(own))[::-1])
        return [column.take(order) for column in columns]

    # Bands of height are sorted apart.
    count = min(len(height) // CHUNK, _MOST_BANDS)
    some = np.sort(height[:: len(height) // 1024 + 1])[::-1]
    cuts = [np.inf, *(some[len(some) * band // count] for band in range(1, count)), -np.inf]
    return list(map(np.concatenate, zip(*budget.map(descending, list(zip(cuts, cuts[1:]))))))


def _with_roots(
    parent: np.ndarray, sample: np.ndarray, basin: np.ndarray, heights: Heights
) -> tuple[np.ndarray, np.ndarray]:
    """Extend each tree down to the lowest sample of its component."""
    tops = np.flatnonzero(parent < 0)
    if len(tops) == 1 and heights.valid is None:
        starts = [part.start + int(heights[part].argmin()) for part in chunks(len(basin))]
        bottoms = np.array([starts[heights[np.array(starts)].argmin()]])
    else:
        component = np.searchsorted(tops, follow(np.where(parent < 0, np.arange(len(parent)), parent)))
        lowest = Records(-heights[sample[tops]], -sample[tops])
        for part in chunks(len(basin)):
            samples = part.start + np.flatnonzero(basin[part] >= 0)
            lowest.offer(component.take(basin.take(samples)), -heights[samples], -samples)
        bottoms = -lowest.number
    longer = np.flatnonzero(bottoms != sample[tops])
    parent[tops[longer]] = len(parent) + np.arange(len(longer))
    return np.append(parent, np.full(len(longer), -1)), np.append(sample, bottoms[longer])
