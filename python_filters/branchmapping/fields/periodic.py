"""Periodic axes: their names, and an origin that does not depend on where the data was cut open."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from .domains import Grid
from .heights import CHUNK


def periodic_axes(periodic: str | None) -> tuple[bool, bool, bool]:
    """Whether x, y and z are named.

    >>> periodic_axes("zx")
    (True, False, True)
    """
    if not isinstance(periodic, (str, type(None))) or set((periodic or "").lower()) - set("xyz, "):
        raise InputError(f"periodic={periodic!r} names no axes. Give some of the letters x, y and z, such as 'xy'.")
    letters = (periodic or "").lower()
    return "x" in letters, "y" in letters, "z" in letters


class Rolling:
    """Numbers the samples of a periodic grid from an origin that the values alone determine.

    Ties are broken by these numbers, so a shifted field has the same nodes and regions, shifted.
    """

    def __init__(self, grid: Grid, values: np.ndarray, valid: np.ndarray | None) -> None:
        self.shape = grid.shape
        sums = _layer_sums(grid.shape, values, valid)
        self.origin = [_marked_layer(layers) if wraps else 0 for layers, wraps in zip(sums, grid.periodic)]

    def roll(self, values: np.ndarray) -> np.ndarray:
        return np.roll(values.reshape(self.shape), [-start for start in self.origin], (0, 1, 2)).ravel()

    def unroll(self, values: np.ndarray) -> np.ndarray:
        return np.roll(values.reshape(self.shape), self.origin, (0, 1, 2)).ravel()

    def given_number(self, rolled: np.ndarray) -> np.ndarray:
        return self._moved(rolled, 1)

    def rolled_number(self, given: np.ndarray) -> np.ndarray:
        return self._moved(given, -1)

    def _moved(self, samples: np.ndarray, sign: int) -> np.ndarray:
        steps = [step + sign * start for step, start in zip(np.unravel_index(samples, self.shape), self.origin)]
        return np.asarray(np.ravel_multi_index(steps, self.shape, mode="wrap"))


def _layer_sums(shape: tuple[int, ...], values: np.ndarray, valid: np.ndarray | None) -> list[np.ndarray]:
    """Along each axis, a checksum of each layer. Integer sums do not depend on the order of their terms."""
    rows, along_x = values.reshape(-1, shape[2]), np.zeros(shape[2], np.uint64)
    by_row, step = np.empty(len(rows), np.uint64), max(CHUNK // shape[2], 1)
    for start in range(0, len(rows), step):
        bits = _scrambled(np.add(rows[start : start + step], 0.0, dtype=np.float64).view(np.uint64))
        if valid is not None:
            bits *= valid.reshape(rows.shape)[start : start + step]
        along_x += bits.sum(axis=0)
        by_row[start : start + step] = bits.sum(axis=1)
    return [by_row.reshape(shape[:2]).sum(axis=1), by_row.reshape(shape[:2]).sum(axis=0), along_x]


def _marked_layer(sums: np.ndarray) -> int:
    """The layer with the greatest checksum; among equals, ever more of the following layers decide."""
    reach = 1
    while reach < len(sums) and np.count_nonzero(sums == sums.max()) > 1:
        sums, reach = _scrambled(sums) + np.roll(sums, -reach), 2 * reach
    return int(sums.argmax())


def _scrambled(bits: np.ndarray) -> np.ndarray:
    product = (bits ^ bits >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15)
    return product ^ product >> np.uint64(29)  # type: ignore[no-any-return]
