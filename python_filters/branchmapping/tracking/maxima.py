"""The maxima of a series as flat arrays that are free of units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..trees.merge_tree import MergeTree
from .neighbours import Points, box_volume, nearest, squares, wrap
from .space import Space

#: Persistence falls into levels at these multiples of the usual one. Odds are learnt per level.
_LEVELS = 2.0 ** np.arange(-5, 1)
LEVELS = len(_LEVELS) + 1
_FAINT = 0.25  # of the usual persistence
_FEW_FAINT = 0.15  # of all maxima: so few cannot mislead the rest
_THIN = 4
_AROUND = 6  # neighbours that tell how crowded a place is


@dataclass(frozen=True, eq=False)
class Maxima:
    """Frame after frame, each in the order of `NormalForm.leaves`. No link leads across an empty frame."""

    space: Space
    first: np.ndarray  #: the first maximum of each frame, then the number of all
    time: np.ndarray  #: of each frame; the usual step takes 1
    place: np.ndarray  #: (axes, n)
    height: np.ndarray  #: above the lowest root, in units of the usual persistence
    persistence: np.ndarray  #: in the same units

    @classmethod
    def of(cls, frames: Sequence[MergeTree | None], times: np.ndarray) -> Maxima:
        """In a thin domain, lengths are measured in the way that makes the features look the steadier."""
        space = Space.of(list({id(tree): tree for tree in frames if tree is not None}.values()))
        plain = cls._in(space, frames, times)
        if space.extent.max() < _THIN * space.extent.min():
            return plain
        evened = cls._in(space.evened(), frames, times)
        (steady, count), (steadier, _) = _steadiness(plain), _steadiness(evened)
        return evened if steadier > steady + 0.03 * count + count**0.5 else plain

    @classmethod
    def _in(cls, space: Space, frames: Sequence[MergeTree | None], times: np.ndarray) -> Maxima:
        trees = [tree for tree in frames if tree is not None]
        forms = [tree.normal for tree in trees]
        persistence = np.concatenate([form.persistence for form in forms])
        height = np.concatenate([form.height[form.leaves] for form in forms]) - min(form.base[-1] for form in forms)
        place = [space.place(np.asarray(tree.position)[tree.normal.leaf_source]) for tree in trees]
        first = np.cumsum([0, *(0 if tree is None else len(tree.normal.leaves) for tree in frames)])
        step = np.median(np.diff(times)) if len(times) > 1 else 1.0
        time = np.append(0, np.cumsum((np.diff(times) / step).astype(np.float32), dtype=float))
        values = (np.array(column / _usual(persistence), np.float32) for column in (height, persistence))
        return cls(space, first, time, np.concatenate(place, axis=1), *values)

    def window(self, start: int, end: int) -> Maxima:
        """Of the frames from `start` to before `end`."""
        first, own = self.first[start : end + 1], np.s_[..., self.first[start] : self.first[end]]
        place = np.ascontiguousarray(self.place[own])
        return Maxima(
            self.space, first - first[0], self.time[start:end], place, self.height[own], self.persistence[own]
        )

    def __len__(self) -> int:
        return len(self.height)

    @cached_property
    def frame(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.time)), np.diff(self.first))

    @cached_property
    def lot(self) -> np.ndarray:
        """A number from 0 to 1 that looks random, but depends on nothing except the maximum itself."""
        return (self.place.sum(axis=0, dtype=float) + np.pi * self.height + self.persistence) * 7919 % 1  # type: ignore[no-any-return]

    @cached_property
    def level(self) -> np.ndarray:
        return np.searchsorted(_LEVELS, self.persistence).astype(np.int8)

    @cached_property
    def tier(self) -> np.ndarray:
        """0 for the prominent maxima, and 1 for the faint ones, which may be noise and get a motion of their own."""
        faint = self.persistence < _FAINT
        return (faint & (_FEW_FAINT < faint.mean() < 1)).astype(np.int8)

    @cached_property
    def tiers(self) -> list[np.ndarray]:
        return [np.flatnonzero(self.tier == tier) for tier in range(self.tier.max() + 1)]

    @cached_property
    def on_border(self) -> np.ndarray:
        """(axes, n). Such a maximum may be the flank of a feature whose top lies outside."""
        extent, is_open = self.space.extent[:, None], (self.space.period == 0)[:, None]
        return is_open & (np.minimum(self.place, extent - self.place) <= 1e-6 * extent)  # type: ignore[no-any-return]

    @cached_property
    def is_cut(self) -> np.ndarray:
        return np.asarray(self.on_border.any(axis=0))

    def goes_on(self, way: int) -> np.ndarray:
        """Whether each maximum has a frame after it (1) or before it (-1)."""
        return np.pad(np.diff(self.first), 1)[self.frame + 1 + way] > 0

    def duration(self, way: int) -> np.ndarray:
        """For each maximum, the time to that frame."""
        return np.pad(np.diff(self.time), 1, constant_values=1).astype(np.float32)[self.frame + (way > 0)]

    def moves(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return wrap(self.place.take(b, axis=-1) - self.place.take(a, axis=-1), self.space.period)

    def near(self, among: np.ndarray, place: np.ndarray, frame: np.ndarray, count: int) -> np.ndarray:
        """(count, places): the maxima `among` that are nearest to each place in its frame, or -1."""
        points = Points(self.place.take(among, axis=1), self.frame[among] + 1)
        return np.append(among, -1)[nearest(points, Points(place, (frame + 1).clip(0)), count, self.space.period)]

    @cached_property
    def around(self) -> np.ndarray:
        """(neighbours, n): the nearest others of the same frame and tier, or -1."""
        points = Points(self.place, 2 * self.frame + self.tier, np.arange(len(self)))
        return nearest(points, points, _AROUND, self.space.period)

    @cached_property
    def is_lonely(self) -> np.ndarray:
        """Prominent, with one other at most. Such a feature may be as broad as the domain."""
        return (self.around[1] < 0) & (self.tier == 0)  # type: ignore[no-any-return]

    @cached_property
    def room(self) -> np.ndarray:
        """The volume per maximum of its tier, around each."""
        extent, group = self.space.extent, 2 * self.frame + self.tier
        even = extent.prod() / np.bincount(group)[group]
        radius = np.sqrt(squares(self.moves(np.arange(len(self)), self.around[-1])))
        local = np.maximum(box_volume(radius, extent) / _AROUND, 1e-6 * even)
        return np.where(self.around[-1] < 0, even, np.minimum(local, 2 * even)).astype(np.float32)

    @cached_property
    def density(self) -> np.ndarray:
        """Maxima of all tiers per volume, around each."""
        group = 2 * self.frame + self.tier
        return (np.diff(self.first)[self.frame] / np.bincount(group)[group] / self.room).astype(np.float32)

    @cached_property
    def side(self) -> np.ndarray:
        """Of each maximum's room, as a cube that the domain may flatten."""
        sides = np.geomspace(1e-6, 1, 400)
        volumes = np.minimum(sides, self.space.extent[:, None]).prod(axis=0)
        return sides.astype(np.float32).take(np.searchsorted(volumes, 0.999 * self.room), mode="clip")

    @cached_property
    def spacing(self) -> np.ndarray:
        """For each tier, the usual `side`."""
        return np.array([np.median(self.side[own]) for own in self.tiers])


def _steadiness(maxima: Maxima) -> tuple[int, int]:
    """How often a prominent maximum has a nearer one in the adjacent frame than in its own, and of how many times."""
    frames = len(maxima.time)
    skipped = max((frames - max(4, 5000 * frames // len(maxima))) // 2, 0)
    maxima = maxima.window(skipped, frames - skipped)
    own, steady, count = maxima.tiers[0], 0, 0
    for way in 1, -1:
        there, here = maxima.near(own, maxima.place[:, own], maxima.frame[own] + way, 1)[0], maxima.around[0, own]
        counts = (there >= 0) & (here >= 0)
        steady += int((squares(maxima.moves(own, there)) < squares(maxima.moves(own, here)))[counts].sum())
        count += int(counts.sum())
    return steady, count


def _usual(persistence: np.ndarray) -> float:
    """A median in which noise counts for little, however many maxima it has. A few giants count as the 10th."""
    ranked = np.sort(persistence)
    weight = np.cumsum(np.minimum(ranked / ranked[-min(10, len(ranked) // 4 + 1)], 1) ** 2)
    return float(ranked[np.searchsorted(weight, 0.4999 * weight[-1])])
