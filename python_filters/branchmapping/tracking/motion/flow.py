"""The velocity at a place and time, from the links of other tracks around it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..maxima import Maxima
from ..neighbours import Points, nearest, squares, wrap
from .kriging import Estimate, krige

_SAME_STEP, _OTHER_STEPS = 7, 7  # samples
_LEAST_APART, _MOST_APART = 2, 6  # steps; the fewer links a step has, the farther they are gathered from
_PLACES_PER_CHUNK = 1024
_TRIED_ON = 300  # links
# Of the scales, which `first_scales` describes.
_LEAST, _MOST, _FACTORS = np.array([0.15, 0.3, 1e-3]), np.array([20.0, 300.0, 30.0]), np.array([1.4, 2.2, 2.5])


class Moments(NamedTuple):
    """Places halfway through a step."""

    place: np.ndarray
    step: np.ndarray  #: the frame at which it starts
    track: np.ndarray

    def pick(self, which: np.ndarray) -> Moments:
        return Moments(*(column.take(which, axis=-1) for column in self))


class Samples(NamedTuple):
    """Links, as samples of the flow."""

    at: Moments
    velocity: np.ndarray
    doubt: np.ndarray  #: a variance, in units of the flow's

    def pick(self, which: np.ndarray) -> Samples:
        return Samples(self.at.pick(which), self.velocity.take(which, axis=1), self.doubt[which])


def first_scales(spacing: float) -> np.ndarray:
    """The length in spacings and the time in steps over which velocities agree, and the share that is a feature's own.

    Few features sample a flow too coarsely to see it smooth.
    """
    length = min(3.0, 0.15 / spacing)
    return np.array([length, 8.0, 0.04 * (3 / length) ** 1.5])


class Flow:
    """A drift per step, and around it a field that is smooth in space and time."""

    def __init__(self, maxima: Maxima, samples: Samples, spacing: float, scales: np.ndarray) -> None:
        self.samples, self.spacing, self.scales, self.period = samples, spacing, scales, maxima.space.period
        duration = np.append(np.diff(maxima.time), 1)
        self.time = (maxima.time + duration / 2).astype(np.float32)
        # What is a feature's own may be a velocity, a random walk or an error of its place.
        self.own_share = ((1 + 1 / duration + 1 / duration**2) / 3).astype(np.float32)
        self.drift = step_medians(samples.velocity, samples.at.step, len(duration))
        self.swirl = samples.velocity - self.drift.take(samples.at.step, axis=1)

    def around(self, asked: Moments) -> np.ndarray:
        """The samples to go by, or -1."""
        place, step, track = self.samples.at
        most = int(np.clip(150 * np.count_nonzero(np.bincount(step)) / len(step), _LEAST_APART, _MOST_APART))
        apart, queries = (
            np.delete(np.arange(-most, most + 1), most),
            Points(asked.place, asked.step + most, asked.track),
        )
        same = nearest(Points(place, step + most, track), queries, _SAME_STEP, self.period)
        # Each sample is entered once for every other step that it serves.
        copies = Points(
            place.repeat(len(apart), axis=1), (step[:, None] + most + apart).ravel(), track.repeat(len(apart))
        )
        return np.vstack([same, nearest(copies, queries, _OTHER_STEPS, self.period) // len(apart)])

    def at(self, asked: Moments, around: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The velocities, and their variances up to a common factor."""
        parts = []
        for start in range(0, len(asked.step), _PLACES_PER_CHUNK):
            part = slice(start, start + _PLACES_PER_CHUNK)
            parts.append(self._krige(asked.place[:, part], asked.step[part], around[:, part], self.scales[:, None]))
        value, variance, roughness = (np.concatenate(column, axis=-1) for column in zip(*parts))
        return value + self.drift.take(asked.step, axis=1), variance * _unrest(roughness, (around >= 0).sum(axis=0))

    def _krige(self, place: np.ndarray, step: np.ndarray, around: np.ndarray, scales: np.ndarray) -> Estimate:
        length, time, own = scales.astype(np.float32)
        at, missing = self.samples.at, around < 0
        steps = at.step[around]
        offsets = wrap(at.place.take(around, axis=1) - place[:, None], self.period) / (length * self.spacing)
        offsets = np.concatenate([offsets, [(self.time[steps] - self.time[step]) / time]])
        noise = own * self.own_share[steps] + self.samples.doubt[around] + missing * np.float32(1e9)
        value, variance, roughness = krige(offsets, self.swirl.take(around, axis=1), noise)
        return Estimate(value, variance + own * self.own_share[step], roughness)

    def learn(self, asked: Moments, around: np.ndarray, velocity: np.ndarray, grain: float) -> None:
        """Moves `scales` toward those that best predict the first of the given links."""
        some = np.arange(min(len(asked.step), _TRIED_ON))
        place, step, _ = asked.pick(some)
        truth = velocity[:, some] - self.drift[:, step]
        for _ in range(2):
            factors = _FACTORS ** np.vstack([np.zeros(3), np.eye(3), -np.eye(3)])
            trials = (self.scales * factors).clip(_LEAST, _MOST)
            inputs = (np.tile(column, len(trials)) for column in (place, step, around[:, some]))
            guess = self._krige(*inputs, np.repeat(trials.T, len(some), axis=1))  # type: ignore[call-arg]
            misses = squares(guess.value - np.tile(truth, len(trials))).reshape(len(trials), -1)
            loss = _loss(misses, guess.variance.reshape(misses.shape), grain, len(place))
            gains = (loss[0] - loss[1:]).reshape(2, 3)
            way = np.where(gains.max(axis=0) > 0.5, 1 - 2 * gains.argmax(axis=0), 0)
            if not way.any():
                break
            self.scales = (self.scales * _FACTORS**way).clip(_LEAST, _MOST)


def _loss(misses: np.ndarray, variance: np.ndarray, grain: float, axes: int) -> np.ndarray:
    """Minus the log likelihood of each row of squared misses, under Student's law with four degrees of freedom."""
    variance = variance * np.median(misses / variance, axis=1, keepdims=True) / (axes - 0.4) + grain**2
    return ((4 + axes) / 2 * np.log1p(misses / (4 * variance)) + axes / 2 * np.log(variance)).sum(axis=1)  # type: ignore[no-any-return]


def _unrest(roughness: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """Where the samples disagree more than usual, the estimate is less sure."""
    usual = np.median(roughness / np.maximum(samples, 1))
    return (
        np.sqrt((roughness / usual + 4) / (samples + 4), dtype=np.float32) if usual > 1e-20 else np.ones_like(roughness)
    )


def step_medians(values: np.ndarray, step: np.ndarray, steps: int) -> np.ndarray:
    """(rows, steps): each step's median where it stands out, else that of all. Under three values tell nothing."""
    if len(step) < 3:
        return np.zeros((len(values), steps), np.float32)
    overall, counts = np.median(values, axis=1, keepdims=True), np.bincount(step, minlength=steps)
    starts, medians = np.cumsum(counts) - counts, np.empty((len(values), steps))
    for row, median in zip(values, medians):
        ranked = row[np.argsort(row / (4 * float(abs(row).max()) or 1.0) + step)]
        median[:] = sum(ranked.take(starts + (counts - k) // 2, mode="clip") for k in (0, 1)) / 2
    scatter = np.median(squares(values - medians[:, step]))
    apart = counts * squares(medians - overall)
    trust = np.where(counts >= 3, 1 - 6 * scatter / np.maximum(apart, 1e-30), 0).clip(0, 1)
    return (overall + trust * (medians - overall)).astype(np.float32)  # type: ignore[no-any-return]
