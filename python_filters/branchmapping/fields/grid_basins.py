"""The basins of a field on a grid, slab by slab."""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

import numpy as np

from ..runtime.engines import Entry
from ..trees.pointers import follow
from . import slabs
from .budget import Budget
from .domains import Grid
from .heights import Basins, Heights, ascending, chunks

_SLAB_SAMPLES = 2**17
_LEAST_LAYERS = 16  # the rim of a thinner slab takes long
_LARGEST_SLAB = 2**22
_SLAB_BYTES_PER_PLACE = 64
_NUMPY_SECONDS_PER_SAMPLE = 2e-8
_ASCEND = Entry(slabs.__name__, "ascend_in_loops")


class _Slab(NamedTuple):
    """In sample numbers. Its own samples meanwhile hold their entry of `ends`."""

    ends: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


class _Slicer:
    """Cuts a grid along its slowest axis, which becomes the first here."""

    def __init__(self, grid: Grid, heights: Heights, compiled: bool) -> None:
        axes = {1: (2, 0, 1), 2: (1, 0, 2)}.get(sum(size > 1 for size in grid.shape), (0, 1, 2))
        self.shape, self.periodic = ([given[axis] for axis in axes] for given in (grid.shape, grid.periodic))
        self.heights, self.table = heights, slabs.group_table()
        self.ascend: Any = _ASCEND.get(True) if compiled else slabs.ascend
        self.dtype = np.float64 if compiled else heights.dtype
        self.of_sample = np.empty(len(heights), heights.index)

        depth, rows, columns = self.shape
        self.layer = rows * columns
        count = -(-depth // max(_SLAB_SAMPLES // self.layer, min(_LEAST_LAYERS, _LARGEST_SLAB // self.layer + 1)))
        self.thickness = -(-depth // count)
        self.parts = chunks(depth, self.thickness)
        rim = np.array([1, rows > 1, columns > 1], int)
        self.within = (slice(rim[1], rim[1] + rows), slice(rim[2], rim[2] + columns))
        #: For each place of a layer with its rim, the sample of the layer that it shows or would wrap to.
        self.shown = np.pad(np.arange(self.layer, dtype=heights.index).reshape(rows, columns), rim[1:, None], "wrap")
        strides = (self.shown.size, self.shown.shape[1], 1)
        self.offsets = slabs.NEIGHBOURS @ strides * (abs(slabs.NEIGHBOURS) <= rim).all(axis=1)

    def slab(self, part: slice) -> _Slab:
        layers = np.arange(part.start - 1, part.stop + 1) % self.shape[0]
        height, inner = self._padded(part, layers), (slice(1, -1), *self.within)
        is_inner = np.zeros(height.shape, bool)
        is_inner[inner] = True if self.heights.valid is None else height[inner] > -np.inf
        sample = np.add.outer((layers * self.layer).astype(self.shown.dtype), self.shown)
        seams = slabs.at_seams(height, sample, self._seam_places(layers, is_inner), self.offsets)
        ends, end_of, lower, upper = self.ascend(height.ravel(), is_inner.ravel(), self.offsets, self.table, seams)
        self.of_sample.reshape(self.shape)[part] = end_of.reshape(height.shape)[inner]
        return _Slab(sample.take(ends), sample.take(lower), sample.take(upper))

    def samples(self, first_layer: int, end_layer: int) -> slice:
        return slice(first_layer * self.layer, end_layer * self.layer)

    def _seam_places(self, layers: np.ndarray, is_inner: np.ndarray) -> np.ndarray:
        if not any(self.periodic):
            return np.empty(0, np.int64)
        steps = layers[:, None, None], *np.divmod(self.shown, self.shape[2])
        on_seam = [(step % (size - 1) == 0) for step, size, wraps in zip(steps, self.shape, self.periodic) if wraps]
        return np.flatnonzero(functools.reduce(np.logical_or, on_seam) & is_inner)

    def _padded(self, part: slice, layers: np.ndarray) -> np.ndarray:
        height = np.empty((len(layers), *self.shown.shape), self.dtype)
        body = height[(slice(None), *self.within)]
        body[1:-1] = self.heights[self.samples(part.start, part.stop)].reshape(-1, *self.shape[1:])
        for side, is_border in (0, part.start == 0), (-1, part.stop == self.shape[0]):
            beyond = self.heights[self.samples(layers[side], layers[side] + 1)].reshape(self.shape[1:])
            body[side] = -np.inf if is_border and not self.periodic[0] else beyond
        for axis in 1, 2:
            if self.shape[axis] > 1:
                across = np.moveaxis(height, axis, 0)
                across[0], across[-1] = (across[-2], across[1]) if self.periodic[axis] else (-np.inf, -np.inf)
        return height


def grid_basins(grid: Grid, heights: Heights, budget: Budget) -> Basins:
    slicer = _Slicer(grid, heights, budget.compiles(_ASCEND, len(heights) * _NUMPY_SECONDS_PER_SAMPLE))
    slab_bytes = _SLAB_BYTES_PER_PLACE * (slicer.thickness + 2) * slicer.shown.size
    budget.reserve(slab_bytes, f"{len(heights):,} samples")
    found = budget.map(slicer.slab, slicer.parts, slab_bytes)
    maxima = _join_slabs(slicer, [slab.ends for slab in found], budget)
    lower, upper = np.concatenate([slab.lower for slab in found]), np.concatenate([slab.upper for slab in found])
    return Basins(maxima, slicer.of_sample, lower, upper)


def _join_slabs(slicer: _Slicer, ends: list[np.ndarray], budget: Budget) -> np.ndarray:
    """Turn each sample's end in its slab into its basin, and return the maxima.

    An end on a rim goes on to where its sample's own slab takes it. Only a maximum leads to itself.
    """
    first = np.cumsum([0, *map(len, ends)])
    onward, is_reached = np.empty(first[-1], np.intp), np.zeros(first[-1], bool)

    def link(slab: int) -> tuple[np.ndarray, np.ndarray]:
        target = first.take(ends[slab] // (slicer.thickness * slicer.layer)) + slicer.of_sample.take(ends[slab])
        onward[first[slab] : first[slab + 1]], is_reached[target] = target, True
        tops = np.flatnonzero(target == np.arange(first[slab], first[slab + 1]))
        return first[slab] + tops, ends[slab].take(tops)

    tops, maxima = map(np.concatenate, zip(*budget.map(link, range(len(ends)))))
    order, reached = ascending(slicer.heights[maxima]), np.flatnonzero(is_reached)
    # Ascents run together, so few ends are reached from another, and only those need following.
    basin = np.empty(len(onward), slicer.of_sample.dtype)
    basin[reached] = np.arange(len(reached))
    last = reached.take(follow(basin.take(onward.take(reached)).astype(np.intp)))
    basin[tops[order]] = np.arange(len(tops))
    basin[reached] = basin.take(last)

    def renumber(slab: int) -> None:
        own = slicer.of_sample[slicer.samples(slicer.parts[slab].start, slicer.parts[slab].stop)]
        of_end = np.append(basin.take(onward[first[slab] : first[slab + 1]]), basin.dtype.type(-1))
        for part in chunks(len(own)):
            own[part] = of_end.take(own[part], mode="wrap")

    budget.map(renumber, range(len(ends)))
    return maxima[order]  # type: ignore[no-any-return]
