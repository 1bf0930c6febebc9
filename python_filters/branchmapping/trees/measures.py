"""What a tree remembers of its field: sums over each arc's samples, and the arcs of some probing samples."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from ..runtime.engines import inlined

#: The columns of `ArcSums.columns`.
MEASURES = (
    "Size",
    "Integral",
    "Mean",
    "CentroidX",
    "CentroidY",
    "CentroidZ",
    "MinX",
    "MaxX",
    "MinY",
    "MaxY",
    "MinZ",
    "MaxZ",
)

# The rows of `ArcSums.table`. Those before LOW add up.
SIZE, INTEGRAL, MOMENT, LOW, HIGH, ROWS = 0, 1, 2, 5, 8, 11


class Probes(NamedTuple):
    """Where a fixed subset of the samples lies in a tree."""

    key: Hashable  #: equal for the same subset of the same mesh
    node: np.ndarray  #: the node above each one's arc, or -1


class ArcSums(NamedTuple):
    """Sums over groups of samples, which can be regrouped without the field.

    Along a periodic axis a group's positions are unwrapped to lie around its peak.
    """

    table: np.ndarray  #: (ROWS, groups): size, integral, three first moments, three lower and three upper bounds
    period: np.ndarray  #: along x, y and z, or 0
    start: np.ndarray  #: where the domain starts along the periodic axes

    def regrouped(self, group: np.ndarray, peak: np.ndarray) -> ArcSums:
        """The sums of larger groups, with a row of `peak` each. Those whose `group` is -1 are dropped."""
        members = np.flatnonzero((group >= 0) & (self.table[LOW] < np.inf))
        members = members[group_order(group[members], len(peak))]
        part, group = self.table.take(members, axis=1), group[members]
        for axis in np.flatnonzero(self.period):
            middle = (part[LOW + axis] + part[HIGH + axis]) / 2
            _move(part, axis, -whole_periods(middle - peak[group, axis], self.period[axis]))
        table = empty_table(len(peak))
        add_sorted(table, group, part[:LOW], part[LOW:HIGH], part[HIGH:])
        return self._replace(table=table)

    def columns(self) -> dict[str, np.ndarray]:
        """`MEASURES`, with the centroids inside the domain. A group without samples has no mean and no place."""
        table = self.table.copy()
        table[LOW:, table[LOW] == np.inf] = np.nan
        with np.errstate(invalid="ignore", divide="ignore"):
            for axis in np.flatnonzero(self.period):
                laps = np.floor((table[MOMENT + axis] / table[SIZE] - self.start[axis]) / self.period[axis] + 1e-12)
                _move(table, axis, -np.nan_to_num(laps) * self.period[axis])
            means = table[INTEGRAL:LOW] / table[SIZE]
        bounds = [table[row + axis] for axis in range(3) for row in (LOW, HIGH)]
        return dict(zip(MEASURES, [table[SIZE], table[INTEGRAL], *means, *bounds]))


def empty_table(groups: int) -> np.ndarray:
    table = np.zeros((ROWS, groups))
    table[LOW:HIGH], table[HIGH:] = np.inf, -np.inf
    return table


def add_sorted(table: np.ndarray, group: np.ndarray, terms: np.ndarray, low: np.ndarray, high: np.ndarray) -> None:
    """Add entries, which come by ascending `group`, to the table."""
    if len(group):
        starts = np.flatnonzero(np.append(True, group[1:] != group[:-1]))
        present = group.take(starts)
        for combine, first, rows in (np.add, SIZE, terms), (np.minimum, LOW, low), (np.maximum, HIGH, high):
            for total, row in zip(table[first:], rows):
                total[present] = combine(total.take(present), combine.reduceat(row, starts))


def group_order(group: np.ndarray, groups: int) -> np.ndarray:
    """A stable argsort by 16 bits at a time, for which NumPy has a radix sort."""
    order = np.argsort(group.astype(np.uint8 if groups <= 256 else np.uint16), kind="stable")
    if groups > 2**16:
        order = order.take(np.argsort((group >> 16).astype(np.uint16).take(order), kind="stable"))
    return order


def group_maxima(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """By group from 0 on, or -inf. `np.maximum.at` takes ten times as long before NumPy 1.25."""
    sizes = np.bincount(group, minlength=1)
    maxima, present = np.full(len(sizes), -np.inf), np.flatnonzero(sizes)
    if len(present):
        maxima[present] = np.maximum.reduceat(
            values.take(group_order(group, len(sizes))), (sizes.cumsum() - sizes)[present]
        )
    return maxima


@inlined
def whole_periods(offset: np.ndarray, period: float) -> np.ndarray:
    """What to take off an offset to make it shortest. Half a period goes one way, whatever its rounding."""
    return period * np.floor(offset / period + (0.5 + 1e-9))  # type: ignore[no-any-return]


def _move(table: np.ndarray, axis: Any, shift: np.ndarray) -> None:
    table[MOMENT + axis] += shift * table[SIZE]
    table[LOW + axis] += shift
    table[HIGH + axis] += shift
