"""Learns the motion and the prices from the likely links, and the likely links from those, in turn."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..evidence.looks import prior_odds, rise
from ..evidence.prices import Prices
from ..maxima import Maxima
from ..motion.expectation import Motion
from ..motion.voting import vote
from ..neighbours import Points, nearest
from ..pairs import Pairs, from_table, joined, probabilities, united

MOST_ROUNDS = 10
_NOISE_ROUNDS = (2, 5)  # not before the motion of faint features has had its chance
_CANDIDATES = 4
_SETTLED = 0.01  # the share of links that may still change in the last round
_SURE = 0.98
_NEGLIGIBLE = 1e-3


def learn(
    maxima: Maxima, mapped: np.ndarray, overlaps: Pairs, reach: float | None, poll: Callable[[], None]
) -> tuple[Prices, Pairs, np.ndarray]:
    """The prices, and the odds and probabilities of the pairs of successive frames that have a chance."""
    motion = Motion(maxima)
    prices = Prices(motion, mapped, overlaps, reach)
    a = np.flatnonzero(mapped >= 0)
    twins = _twins(maxima)
    standing = joined(Pairs(a, mapped[a], np.zeros(len(a))), overlaps, twins)
    chances = vote(maxima, lambda a, b: prior_odds(rise(maxima, maxima.height, a, b)), poll)
    if len(twins.a):
        chances = united(chances.pick(~np.isin(chances.a, twins.a) & ~np.isin(chances.b, twins.b)), twins)
    links = _likely(chances)
    for turn in range(MOST_ROUNDS):
        poll()
        motion.learn(links, adapt=turn < 6)
        poll()
        prices.learn(chances.pick(chances.weight > 0.02), most_loss=0.2 if turn < 2 else 1.0)
        if turn in _NOISE_ROUNDS:
            prices.doubt_noise()
        pool = united(chances.pick(chances.weight > _NEGLIGIBLE), standing, *_candidates(motion, chances, turn == 0))
        odds = prices.odds(pool.a, pool.b)
        odds = odds.pick((odds.weight > _NEGLIGIBLE) | (mapped[odds.a] == odds.b))
        chances = odds._replace(weight=probabilities(odds))
        before, links = links, _likely(chances)
        if (
            turn >= (1 if len(maxima.tiers) == 1 else _NOISE_ROUNDS[0] + 1)
            and _change(maxima, before, links) <= _SETTLED
        ):
            break
    return prices, odds, chances.weight


def _likely(chances: Pairs) -> Pairs:
    """One to one, since rivals share a probability of 1."""
    links = chances.pick(chances.weight > 0.501)
    return links.pick((np.bincount(links.a)[links.a] == 1) & (np.bincount(links.b)[links.b] == 1))


def _change(maxima: Maxima, before: Pairs, after: Pairs) -> float:
    """The share of the links that came or went. Noise never settles, so faint maxima count less."""
    both = united(*(links._replace(weight=np.ones(len(links.a))) for links in (before, after)))
    weight = np.minimum(4 * np.minimum(maxima.persistence[both.a], maxima.persistence[both.b]), 1) ** 2
    return float(weight[both.weight == 1].sum() / (weight.sum() or 1))


def _candidates(motion: Motion, chances: Pairs, for_all: bool) -> list[Pairs]:
    """Around the expected places of the maxima that are unsure of their partner, from each tier."""
    maxima, parts = motion.maxima, []
    sure = chances.pick(chances.weight > (1 if for_all else _SURE))
    for way, settled in (1, sure.a), (-1, sure.b):
        open_ended = maxima.goes_on(way)
        open_ended[settled] = False
        own = np.flatnonzero(open_ended)
        for among in maxima.tiers:
            near = maxima.near(among, motion.place(way, own), maxima.frame[own] + way, _CANDIDATES)
            parts.append(from_table(own, near, way))
    return parts


def _twins(maxima: Maxima) -> Pairs:
    """If heights change far less than they differ, they tell the links wherever the maxima are; else none."""
    own = maxima.tiers[0]
    height, frame, twin = maxima.height[own], maxima.frame[own] + 1, {}
    for way in 1, -1:
        near = nearest(Points(height[None], frame), Points(height[None], frame + way), 2, np.zeros(1))
        gaps = abs(height[near] - height)
        twin[way] = np.where((near[1] >= 0) & (4 * gaps[0] < gaps[1]), near[0], -1)
    a = np.flatnonzero((twin[1] >= 0) & (twin[-1][twin[1]] == np.arange(len(own))))
    # By chance, a sixth have such a twin.
    possible = maxima.goes_on(1)[own].sum()
    a = a if len(a) > 0.3 * possible + 1.5 * possible**0.5 else a[:0]
    return Pairs(own[a], own[twin[1][a]], np.full(len(a), 0.9))
