"""Where each maximum is expected a step later and a step earlier: with the flow, and as it strayed from that before."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..maxima import Maxima
from ..neighbours import squares
from ..pairs import Pairs, origins
from .flow import Flow, Moments, Samples, first_scales

_FINEST = 0.01  # of the spacing: no place is taken to be known better
_OUTSIDE = 0.1  # of the spacing: how far beyond the border a feature still shows
_RESTLESS = 0.1  # the share of a squared stray that adds to the next step's variance
_ENOUGH_LINKS = 3  # two may agree by chance


class Expectation(NamedTuple):
    """For each maximum, over the step after it or the step before it."""

    velocity: np.ndarray  #: (axes, n), forward in time
    variance: np.ndarray  #: (axes, n), of that velocity


class Motion:
    """Learns from the links that it is shown, round after round. Its dictionaries are by way: 1 or -1."""

    def __init__(self, maxima: Maxima) -> None:
        self.maxima = maxima
        self.scales = [first_scales(spacing) for spacing in maxima.spacing]
        reach = np.minimum(maxima.spacing[maxima.tier], maxima.space.extent[:, None])
        #: (axes, n): the variance of a move that comes from rounding its ends to a sample, or to the border
        self.blur = np.maximum(np.minimum(maxima.space.grain[:, None], 0.2 * reach) ** 2 / 6, (_FINEST * reach) ** 2)
        self._grain = np.sqrt(self.blur.max(axis=0))
        self.blur += maxima.on_border * (_OUTSIDE * reach) ** 2
        self.expected = {way: Expectation(np.zeros_like(reach), (0.25 * reach) ** 2) for way in (1, -1)}
        self._misfit = np.zeros(len(maxima), np.float32)  # of the link that left each maximum in the last round
        self._partner = np.full(len(maxima), -1)

    def learn(self, links: Pairs, adapt: bool) -> None:
        """`links` are one to one, with their probabilities. `adapt` also looks for better scales of the flow."""
        maxima = self.maxima
        # Shuffled alike whichever way time runs, so that ties and subsets are too.
        links = links.pick(np.argsort((maxima.lot[links.a] + maxima.lot[links.b]) % 1, kind="stable"))
        track = origins(links.a, links.b, len(maxima))
        samples, tiers = self._samples(links, track), (maxima.tier[links.a], maxima.tier[links.b])
        self._partner[links.a] = links.b
        for tier, spacing in enumerate(maxima.spacing):
            if np.count_nonzero(np.maximum(*tiers) == tier) < _ENOUGH_LINKS:
                continue
            # Faint maxima go by all links, prominent ones only by their own.
            flow = Flow(maxima, samples.pick(np.flatnonzero(np.maximum(*tiers) <= tier)), spacing, self.scales[tier])
            mine = np.flatnonzero((tiers[0] == tier) | (tiers[1] == tier))
            own_links, own_samples = links.pick(mine), samples.pick(mine)
            asked, question = self._questions(tier, own_links, own_samples.at, track)
            around = flow.around(asked)
            if adapt:
                grain = float(self._grain[maxima.tiers[tier][0]])
                flow.learn(own_samples.at, around[:, : len(mine)], own_samples.velocity, grain)
                self.scales[tier] = flow.scales
            self._expect(tier, own_links, own_samples.velocity, question, *flow.at(asked, around))

    def _samples(self, links: Pairs, track: np.ndarray) -> Samples:
        maxima, (a, b, chance) = self.maxima, links
        move, start, end = maxima.moves(a, b), maxima.place.take(a, axis=1), maxima.place.take(b, axis=1)
        halfway = Moments((start + end) / 2 + (move - (end - start)) / 2, maxima.frame[a], track[a])
        # A link counts less if it is unsure, if it defied the flow in the last round, or if it ends on the border.
        doubt = 0.3 * (1 - chance) / chance + np.where(self._partner[a] == b, self._misfit[a], 0)
        doubt += 0.05 * (maxima.is_cut[a] | maxima.is_cut[b])
        return Samples(halfway, move / maxima.duration(1)[a], doubt.astype(np.float32))

    def _expect(
        self,
        tier: int,
        links: Pairs,
        velocity: np.ndarray,
        question: dict[int, np.ndarray],
        carried: np.ndarray,
        variance: np.ndarray,
    ) -> None:
        """From the links' velocities, and the flow's answers to the `_questions`: `carried` and its `variance`."""
        own, count = self.maxima.tiers[tier], len(links.a)
        link_of = {way: np.where(question[way] < count, question[way], -1) for way in (1, -1)}
        stray = np.pad(velocity - carried[:, :count], ((0, 0), (0, 1)))  # the last is for no link
        through = np.flatnonzero((link_of[1] >= 0) & (link_of[-1] >= 0))
        memory = _memory(stray[:, link_of[-1][through]], stray[:, link_of[1][through]])
        guesses, shares = {}, []
        for way, end in (1, links.a), (-1, links.b):
            guess = carried.take(question[way], axis=1) + memory * stray.take(link_of[-way], axis=1)
            spread = variance[question[way]] * np.where(link_of[-way] >= 0, 1 - memory**2, 1).astype(np.float32)
            guesses[way] = guess[:, own], spread[own]
            shares.append((velocity - guess.take(end, axis=1)) ** 2 / spread[end])
        size = self._size(np.hstack(shares), tier, np.median(variance))
        for way, (guess, spread) in guesses.items():
            # A feature that strayed far on its other side is restless, or that link is wrong.
            restless = _RESTLESS * squares(stray.take(link_of[-way][own], axis=1)) * (size / size.sum())
            self.expected[way].velocity[:, own], self.expected[way].variance[:, own] = guess, size * spread + restless
        leeway = size * variance[:count] + (self.blur[:, links.a] + self.blur[:, links.b]) / 2
        self._misfit[links.a] = 0.006 * np.maximum((stray[:, :-1] ** 2 / leeway).sum(axis=0) - 4, 0)

    def _questions(
        self, tier: int, links: Pairs, halfway: Moments, track: np.ndarray
    ) -> tuple[Moments, dict[int, np.ndarray]]:
        """Where the flow is needed: at the links, then beyond loose ends. And which of these serves each maximum."""
        maxima, parts, question, count = self.maxima, [halfway], {}, len(links.a)
        for way, end in (1, links.a), (-1, links.b):
            question[way] = np.full(len(maxima), -1)
            question[way][end] = np.arange(len(end))
            loose = np.flatnonzero((question[way] < 0) & (maxima.tier == tier) & maxima.goes_on(way))
            question[way][loose], count = count + np.arange(len(loose)), count + len(loose)
            place = (maxima.place.take(loose, axis=1) + self.place(way, loose)) / 2
            parts.append(Moments(place, maxima.frame[loose] - (way < 0), track[loose]))
        return Moments(*(np.concatenate(column, axis=-1) for column in zip(*parts))), question

    def _size(self, shares: np.ndarray, tier: int, variance: float) -> np.ndarray:
        """(axes, 1): the factor on the flow's variances that fits the misses, given their squares over those."""
        whole = np.median(shares.sum(axis=0))
        # Means that a wild miss cannot sway tell the axes apart. Few links say little, about that or the size.
        parts = (shares / (shares.sum(axis=0) + 4 * whole + 1e-30)).sum(axis=1) + 1e-30
        reach = np.minimum(self.maxima.spacing[tier], self.maxima.space.extent)
        parts = parts + 0.5 * reach**2 / squares(reach)
        size = 1.3 * whole * len(parts) / (len(parts) - 0.5) * parts / parts.sum()
        return (size + (0.2 * reach / (1 + shares.shape[1] / 2)) ** 2 / variance)[:, None].astype(np.float32)  # type: ignore[no-any-return]

    def place(self, way: int, which: np.ndarray) -> np.ndarray:
        """Where these maxima are expected in the next frame (1) or the previous one (-1)."""
        move = self.expected[way].velocity.take(which, axis=1) * (way * self.maxima.duration(way)[which])
        return self.maxima.place.take(which, axis=1) + move  # type: ignore[no-any-return]

    def elapsed(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The frames and the time from each of `a` to each of `b`."""
        start, end = self.maxima.frame[a], self.maxima.frame[b]
        return end - start, (self.maxima.time[end] - self.maxima.time[start]).astype(np.float32)


class Rest(Motion):
    """For the members of an ensemble: nothing is expected to move, and any two are a step apart."""

    def elapsed(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.ones(len(a), np.int64), np.ones(len(a), np.float32)


def _memory(before: np.ndarray, after: np.ndarray) -> np.float32:
    """The share of a stray that recurs in the next step. It is negative where maxima hop about their features."""
    if not before.size:
        return np.float32(0)
    energy = (squares(before) + squares(after)) / 2
    weight = 1 / (energy + np.median(energy) + 1e-30)
    share = (weight * (before * after).sum(axis=0)).sum() / ((weight * energy).sum() + 0.5)
    return np.float32(np.clip(share, -0.5, 0.97))
