"""Exact nearest neighbours within groups of points, such as the steps of a series, for all groups at once."""

from __future__ import annotations

import itertools
from functools import reduce
from typing import NamedTuple

import numpy as np

_QUERIES_PER_CHUNK = 2048  # with 26 bits for the distance and 26 for the point, a pair sorts as one integer
_PAIRS_PER_CHUNK = 1 << 15
_POINT_BITS = 26
_CROWDED = 40  # points around a query, per neighbour wanted, above which smaller cells pay
_FINEST = 1e-4  # of the points' extent; keeps the cells' numbers within 64 bits


class Points(NamedTuple):
    place: np.ndarray  #: (axes, n) float32
    group: np.ndarray  #: not negative
    owner: np.ndarray | None = None  #: a query does not find the points of its own owner


def wrap(moves: np.ndarray, period: np.ndarray) -> np.ndarray:
    """Changes `moves`, which has a row per axis, to the shorter way round each periodic axis."""
    for axis in np.flatnonzero(period):
        moves[axis] -= period[axis] * np.rint(moves[axis] / period[axis])
    return moves


def squares(vectors: np.ndarray) -> np.ndarray:
    """The squared lengths, given a row per axis."""
    return np.einsum("a...,a...->...", vectors, vectors)  # type: ignore[no-any-return]


def nearest(points: Points, queries: Points, count: int, period: np.ndarray) -> np.ndarray:
    """(count, queries): the nearest points of each query's group, nearest first; -1 where there are too few.

    >>> points = Points(np.array([[0.0, 4.0, 9.0, 1.0]], np.float32), np.array([0, 0, 0, 1]))
    >>> nearest(points, Points(points.place[:, :1], np.array([0])), 4, np.array([10.0])).ravel().tolist()
    [0, 2, 1, -1]
    """
    search = _Search(points, queries, count, period)
    if len(points.group) and len(queries.group):
        sizes = np.bincount(points.group, minlength=queries.group.max() + 1)
        available = sizes[queries.group]
        search.run(np.flatnonzero((available > 0) & (available <= 5 * count)), np.inf, False)
        many = np.flatnonzero(available > 5 * count)
        if len(many):
            search.run(many, search.radius_for(1.6 * (count + 1) / np.median(available[many])), True)
    return search.found


def box_volume(radius: np.ndarray, extent: np.ndarray) -> np.ndarray:
    """About that of balls in a box, which may be thinner than they are."""
    side = radius * (2.0, 1.772, 1.612)[min(len(extent), 3) - 1]
    return np.minimum(side, extent.reshape(-1, *[1] * np.ndim(side))).prod(axis=0)  # type: ignore[no-any-return]


class _Search:
    """Looks within a radius, in the cells of that size around a query; then farther, where that finds too few."""

    def __init__(self, points: Points, queries: Points, count: int, period: np.ndarray) -> None:
        self.points, self.queries, self.count, self.period = points, queries, count, period
        self.found = np.full((count, len(queries.group)), -1)
        self.low = points.place[:3].min(axis=1, initial=np.inf)
        self.extent = np.where(period[:3] > 0, period[:3], points.place[:3].max(axis=1, initial=-np.inf) - self.low)

    def radius_for(self, share: float) -> float:
        """That of a ball with this share of the points, were they spread evenly."""
        extent = self.extent[self.extent > 0].astype(float)
        if not len(extent):
            return np.inf
        radii = extent.max() * np.geomspace(_FINEST, 1, 100)
        return float(radii[min(np.searchsorted(box_volume(radii, extent), share * extent.prod()), 99)])

    def run(self, asked: np.ndarray, radius: float, may_refine: bool) -> None:
        if not len(asked):
            return
        radius = radius if radius < self.extent.max() else np.inf
        order, starts, sizes = self._ranges(asked, radius)
        totals = reduce(np.add, sizes.T)  # faster than a sum along the short axis
        crowded = (totals > _CROWDED * self.count) & (may_refine and _FINEST * self.extent.max() < radius < np.inf)
        rest, place = np.flatnonzero(~crowded), self.points.place.take(order, axis=1)
        load = np.cumsum(np.maximum(totals[rest], _PAIRS_PER_CHUNK // _QUERIES_PER_CHUNK + 1)) // _PAIRS_PER_CHUNK
        for part in np.split(rest, np.flatnonzero(np.diff(load)) + 1):
            self._pick(asked[part], order, place, starts[part], sizes[part], radius)
        del order, starts, sizes, place
        self.run(asked[crowded], radius / 2, True)
        if radius < np.inf:
            self.run(asked[rest][self.found[-1, asked[rest]] < 0], 2 * radius, False)

    def _ranges(self, asked: np.ndarray, radius: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The points cell by cell, and for each query the stretches of that order that lie around it."""
        key, around = self.points.group.astype(np.int64), [self.queries.group[asked].astype(np.int64)]
        span: np.ndarray | int = 1
        axes = [axis for axis in np.argsort(self.period[:3] == 0, kind="stable") if self.extent[axis] >= 3 * radius]
        for axis in axes:
            cells, is_periodic = int(self.extent[axis] / radius), self.period[axis] > 0
            own, wanted = (
                np.floor((place - self.low[axis]) * (cells / self.extent[axis])).astype(np.int64)
                for place in (self.points.place[axis], self.queries.place[axis, asked])
            )
            if is_periodic:
                own, beside = own % cells, [(wanted + step) % cells for step in (-1, 0, 1)]
            else:  # with an empty cell at either end
                own, wanted, cells = own.clip(0, cells - 1) + 1, wanted.clip(0, cells - 1) + 1, cells + 2
                beside, span = ([wanted - 1], 3) if axis == axes[-1] else ([wanted - 1, wanted, wanted + 1], 1)
            key, around = key * cells + own, [row * cells + cell for row, cell in itertools.product(around, beside)]
        order = np.argsort(key)
        key = key[order]
        if key[-1] < 8 * (len(key) + len(asked)):
            before = np.append(0, np.cumsum(np.bincount(key)))
            starts, ends = (before.take(np.stack(around, axis=1) + step, mode="clip") for step in (0, span))
        else:
            starts, ends = (np.searchsorted(key, np.stack(around, axis=1) + step) for step in (0, span))
        return order, starts, ends - starts

    def _pick(
        self,
        asked: np.ndarray,
        order: np.ndarray,
        place: np.ndarray,
        starts: np.ndarray,
        sizes: np.ndarray,
        radius: float,
    ) -> None:
        totals, sizes = reduce(np.add, sizes.T), sizes.ravel()
        point = np.repeat(starts.ravel() - np.cumsum(sizes) + sizes, sizes)
        point += np.arange(len(point))
        moves = place.take(point, axis=1)
        query = np.repeat(np.arange(len(asked), dtype=np.int64), totals)
        moves -= self.queries.place.take(asked, axis=1).take(query, axis=1)
        square = squares(wrap(moves, self.period))
        within = np.flatnonzero(square <= radius**2)
        query, point = query.take(within), order.take(point.take(within))
        square = square.take(within).view(np.int32).astype(np.int64) >> 5
        keys = (query << 2 * _POINT_BITS) | (square << _POINT_BITS) | point
        if self.points.owner is not None and self.queries.owner is not None:
            keys = keys[self.points.owner[point] != self.queries.owner[asked][query]]
        if len(keys):
            keys.sort()
            bounds = np.searchsorted(keys, np.arange(len(asked) + 1, dtype=np.int64) << 2 * _POINT_BITS)
            ranks = bounds[:-1] + np.arange(self.count)[:, None]
            self.found[:, asked] = np.where(
                ranks < bounds[1:], keys.take(ranks, mode="clip") & (2**_POINT_BITS - 1), -1
            )
