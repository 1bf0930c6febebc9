"""Fields made of Gaussian peaks: the paper's ensembles, and series whose true tracks are known."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

OUTLIER = 7


def gaussians(shape: Sequence[int], centres: np.ndarray, heights: np.ndarray, widths: np.ndarray | float) -> np.ndarray:
    """A sum of peaks on a grid with the axes (z, y, x) or (y, x). Centres are (x, y, z), in samples."""
    axes = np.ogrid[tuple(slice(size) for size in shape)][::-1]
    field = np.zeros(shape)
    for centre, height, width in zip(centres, heights, np.broadcast_to(widths, len(heights))):
        field += height * np.exp(-sum((axis - at) ** 2 for axis, at in zip(axes, centre)) / (2 * width**2))
    return field


class Ensemble(NamedTuple):
    fields: list[np.ndarray]
    highest: np.ndarray  #: which of the four large peaks is each member's global maximum


def four_peaks(seed: int, with_outlier: bool = False, members: int = 20) -> Ensemble:
    """Four large peaks of nearly one height, with five small ones on the flank of the first.

    In each member one of them, drawn at random, is raised above the others by up to two percent.
    With `with_outlier`, all members but number OUTLIER have a fifth peak in the middle.
    """
    rng = np.random.default_rng(seed)
    corners = np.array([[36, 36], [78, 36], [82, 83], [30, 103]])
    angles = np.radians([115, 158, 201, 244, 287])
    flank = corners[0] + 17 * np.column_stack([np.cos(angles), np.sin(angles)])
    fields, highest = [], rng.permutation(members) % 4
    for member in range(members):
        heights = np.array([0.980, 0.982, 0.991, 0.996]) + rng.uniform(-0.001, 0.001, 4)
        heights[highest[member]] = rng.uniform(1.0, 1.004)
        field = gaussians((135, 120), corners + rng.uniform(-0.3, 0.3, (4, 2)), heights, rng.uniform(12.9, 13.1, 4))
        field += gaussians(field.shape, flank + rng.uniform(-0.2, 0.2, (5, 2)), rng.uniform(0.32, 0.38, 5), 2.2)
        if with_outlier and member != OUTLIER:
            field += gaussians(field.shape, np.array([[48, 70]]), rng.uniform(0.29, 0.31, 1), 3.0)
        fields.append(field)
    return Ensemble(fields, highest)


class Series(NamedTuple):
    fields: list[np.ndarray]
    centres: np.ndarray  #: (steps, peaks, 2); NaN while a peak does not exist


def drifting_peaks(
    seed: int,
    steps: int = 30,
    wind: float = 0.0,
    births: bool = False,
    noise: float = 0.0,
    dropouts: bool = False,
    fade: int = 0,
) -> Series:
    """Nine peaks 28 samples apart that wander, while their heights rise, fall and cross.

    `wind` moves all by so many samples per step, `births` gives each a life span, which it takes `fade`
    steps to enter and leave, `noise` is the standard deviation of white noise, and with
    `dropouts` each is missing twice, for one or two steps.
    """
    rng = np.random.default_rng(seed)
    time = np.arange(steps)[:, None]
    home = 20 + 28 * np.indices((3, 3)).reshape(2, 9).T

    def wave(*shape: int) -> np.ndarray:
        cycles = np.multiply.outer(np.arange(steps), 1 / rng.uniform(12, 30, shape)) + rng.random(shape)
        return np.sin(2 * np.pi * cycles)

    centres = home + 5 * wave(9, 2) + time[..., None] * [wind, 0]
    heights = 0.7 + 0.3 * wave(9)
    alive = np.ones((steps, 9), bool)
    if births:
        first, end = rng.integers(-steps // 2, steps // 2, 9), rng.integers(steps // 2 + 1, 3 * steps // 2, 9)
        alive = (time >= first) & (time < end)
        heights *= np.clip(np.minimum(time - first + 1, end - time) / (fade + 1), 0, 1)
    for _ in range(2 * dropouts):
        start = rng.integers(2, steps - 4, 9)
        gap = (time >= start) & (time < start + rng.integers(1, 3, 9))
        apart = alive[np.clip(start + np.arange(-1, 3)[:, None], 0, steps - 1), np.arange(9)].all(axis=0)
        alive &= ~(gap & apart)
    shape = (96, 96 + int(wind * steps))
    fields = [
        gaussians(shape, at, high, 5.0) + rng.normal(0, noise, shape) for at, high in zip(centres, heights * alive)
    ]
    return Series(fields, np.where(alive[..., None], centres, np.nan))


def rising_blobs(steps: int = 6) -> list[np.ndarray]:
    """Five blobs that spiral upward through a 3D grid."""
    fields = []
    for step in range(steps):
        angle = 2 * np.pi * np.arange(5) / 5 + 0.2 * step
        centres = np.column_stack([20 + 11 * np.cos(angle), 20 + 11 * np.sin(angle), 8 + 4 * np.arange(5) + 2 * step])
        fields.append(gaussians((44, 40, 40), centres, 0.8 + 0.2 * np.sin(3 * angle), 3.0))
    return fields
