"""Where the samples of a field lie, how much of the domain each stands for, and sums over groups of them."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..runtime.engines import Entry
from ..trees.measures import (
    HIGH,
    INTEGRAL,
    LOW,
    MOMENT,
    SIZE,
    ArcSums,
    add_sorted,
    empty_table,
    group_order,
    whole_periods,
)
from .budget import Budget
from .heights import CHUNK, chunks

_SAMPLES_PER_GROUP = 16  # in a chunk, so that reducing pays for sorting
_LARGEST_CHUNK = 2**21
_LEAST_LAYER = 32
_FEW_GROUPS = 500  # these lie in long runs, which sort quickly and count slowly
_NUMPY_SECONDS_PER_SAMPLE = 3e-8
_ADD = Entry(__name__, "_add_in_loops", "add_samples")


class Geometry(NamedTuple):
    """On a lattice, an entry per layer along x, y and z; otherwise an entry per sample, and one row of widths."""

    coordinates: tuple[np.ndarray, ...]
    widths: tuple[np.ndarray, ...]

    @classmethod
    def scattered(cls, position: ArrayLike, weight: ArrayLike) -> Geometry:
        """From the (n, 3) positions, and each sample's length, area or volume."""
        return cls(tuple(np.array(np.transpose(position), float, order="C")), (np.array(weight, float),))

    @classmethod
    def of_points(cls, coordinates: Sequence[ArrayLike], period: ArrayLike | None = None) -> Geometry:
        """A lattice whose points each stand for what is nearer to them than to the next."""
        axes, widths = tuple(np.array(axis, float) for axis in coordinates), []
        for axis, length in zip(axes, np.zeros(3) if period is None else np.asarray(period)):
            seam = max(length - np.ptp(axis), 0)
            gaps = np.concatenate([[seam], abs(np.diff(axis)), [seam]])
            widths.append((gaps[1:] + gaps[:-1]) / 2 if len(axis) > 1 else np.ones(1))
        return cls(axes, tuple(widths))

    @classmethod
    def of_cells(cls, coordinates: Sequence[ArrayLike]) -> Geometry:
        """The cells between the points of a lattice."""
        axes = [np.array(axis, float) for axis in coordinates]
        centres = tuple((axis[1:] + axis[:-1]) / 2 if len(axis) > 1 else axis for axis in axes)
        return cls(centres, tuple(abs(np.diff(axis)) if len(axis) > 1 else np.ones(1) for axis in axes))

    @property
    def is_lattice(self) -> bool:
        return len(self.widths) == 3

    @property
    def samples(self) -> int:
        return int(np.prod([len(row) for row in self.widths]))

    def at(self, samples: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
        """The weights of samples, and their x, y and z."""
        if not self.is_lattice:
            return self.widths[0].take(samples), [axis.take(samples) for axis in self.coordinates]
        columns, rows = len(self.coordinates[0]), len(self.coordinates[1])
        line = samples // columns
        x, z = samples - line * columns, line // rows
        y = line - z * rows
        weight = self.widths[0].take(x) * self.widths[1].take(y) * self.widths[2].take(z)
        return weight, [axis.take(index) for axis, index in zip(self.coordinates, (x, y, z))]


def group_sums(
    geometry: Geometry,
    values: np.ndarray,
    group: np.ndarray,
    peak: np.ndarray,
    period: np.ndarray | None,
    budget: Budget,
) -> ArcSums:
    """The sums over the samples of each `group` but -1. `peak` has a position for each group."""
    period = np.append(np.zeros(0) if period is None else period, np.zeros(3))[:3]
    table, peak = empty_table(len(peak)), np.array(peak, float, order="C")
    size = min(max(_SAMPLES_PER_GROUP * len(peak), CHUNK), _LARGEST_CHUNK)
    has_large_layers = _LEAST_LAYER * max(map(len, geometry.coordinates)) <= min(size, len(values))
    if budget.compiles(_ADD, len(values) * _NUMPY_SECONDS_PER_SAMPLE):
        by_group, axes = table.T.copy(), (*geometry.coordinates, *(geometry.widths * 3)[:3])
        for part in chunks(len(values)):
            given = values[part].astype(np.float64), group[part].astype(np.int32)
            _ADD.get(True)(by_group, *given, part.start, geometry.is_lattice, *axes, peak, period)
        table = by_group.T.copy()
    elif has_large_layers and not period.any() and len(peak) > _FEW_GROUPS:
        table = _lattice_table(values, group, geometry, len(peak), size)
    else:
        for part in chunks(len(values), size):
            _add(table, values[part], group[part], part.start, geometry, peak, period)
    return ArcSums(
        table, period, np.array([axis.min() if wraps else 0 for axis, wraps in zip(geometry.coordinates, period)])
    )


def _add(
    table: np.ndarray,
    values: np.ndarray,
    group: np.ndarray,
    first: int,
    geometry: Geometry,
    peak: np.ndarray,
    period: np.ndarray,
) -> None:
    order = group_order(group + 1, len(peak) + 1)[np.count_nonzero(group < 0) :]
    group, (weight, position) = group.take(order), geometry.at(order + first)
    for axis in np.flatnonzero(period):
        position[axis] -= whole_periods(position[axis] - peak[group, axis], period[axis])
    terms = [weight, weight * values.take(order), *(weight * axis for axis in position)]
    add_sorted(table, group, terms, position, position)  # type: ignore[arg-type]


def _lattice_table(values: np.ndarray, group: np.ndarray, geometry: Geometry, groups: int, size: int) -> np.ndarray:
    """Without sorting: when the layers are written in order, each group keeps the coordinate of its last one."""
    table, shape = empty_table(groups + 1), [len(axis) for axis in geometry.coordinates[::-1]]
    slowest = next((axis for axis in range(2) if shape[axis] > 1), 2)
    for layers in chunks(shape[slowest], size * shape[slowest] // len(values) + 1):
        box = tuple(layers if axis == slowest else slice(None) for axis in range(3))
        block = np.add(group.reshape(shape)[box], 1, dtype=np.intp)
        z, y, x = np.ix_(*(axis[part] for axis, part in zip(geometry.coordinates[::-1], box)))
        depth, height, width = np.ix_(*(axis[part] for axis, part in zip(geometry.widths[::-1], box)))
        weight = depth * height * width
        with np.errstate(all="ignore"):  # the samples of no group may hold anything
            for total, factor in zip(table, (1.0, values.reshape(shape)[box], x, y, z)):
                total += np.bincount(block.ravel(), (weight * factor).ravel(), groups + 1)
        for axis, coordinate in enumerate((x, y, z)):
            by_layer = np.ascontiguousarray(np.moveaxis(block, 2 - axis, 0)).reshape(coordinate.size, -1)
            rising = sorted(zip(coordinate.ravel().tolist(), by_layer), key=operator.itemgetter(0))
            for row, combine, ordered in (LOW, np.minimum, rising[::-1]), (HIGH, np.maximum, rising):
                last = table[row + axis].copy()
                for place, layer in ordered:
                    last[layer] = place
                combine(table[row + axis], last, out=table[row + axis])
    return table[:, 1:]


def _add_in_loops(
    by_group: np.ndarray,
    values: np.ndarray,
    group: np.ndarray,
    first: int,
    is_lattice: bool,
    xs: np.ndarray,
    ys: np.ndarray,
    zs: np.ndarray,
    x_widths: np.ndarray,
    y_widths: np.ndarray,
    z_widths: np.ndarray,
    peak: np.ndarray,
    period: np.ndarray,
) -> None:
    i, j, k = first % len(xs), first // len(xs) % len(ys), first // len(xs) // len(ys)
    for sample in range(len(values)):
        if is_lattice:
            weight = x_widths[i] * y_widths[j] * z_widths[k]
        else:
            i = j = k = first + sample
            weight = x_widths[i]
        position, g = (xs[i], ys[j], zs[k]), group[sample]
        i += 1
        if i == len(xs):
            i, j, k = (0, j + 1, k) if j + 1 < len(ys) else (0, 0, k + 1)
        if g < 0:
            continue
        by_group[g, SIZE] += weight
        by_group[g, INTEGRAL] += weight * values[sample]
        for axis in range(3):
            place = position[axis]
            if period[axis]:
                place -= whole_periods(place - peak[g, axis], period[axis])
            by_group[g, MOMENT + axis] += weight * place
            by_group[g, LOW + axis] = min(by_group[g, LOW + axis], place)
            by_group[g, HIGH + axis] = max(by_group[g, HIGH + axis], place)
