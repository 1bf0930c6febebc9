"""Learns the motion and the prices from the likely links, and the likely links from those, in turn."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..evidence.looks import prior_odds, rise
from ..evidence.prices import Prices
from ..maxima import Maxima
from ..motion.expectation import Motion
from ..motion.voting import vote
from ..pairs import NO_PAIRS, Pairs, from_table, joined, probabilities, united

MOST_ROUNDS = 10
_NOISE_ROUNDS = (2, 5)  # not before the motion of faint features has had its chance
_CANDIDATES = 6
_SETTLED = 0.01  # the share of links that may still change in the last round; less where rounds are cheap
_CHEAP = 15_000  # maxima
_SURE = 0.9
_NEGLIGIBLE = 1e-3


def learn(
    maxima: Maxima, mapped: np.ndarray, overlaps: Pairs, reach: float | None, poll: Callable[[], None]
) -> tuple[Prices, Pairs, np.ndarray]:
    """The prices, and the odds and probabilities of the pairs of successive frames that have a chance."""
    motion = Motion(maxima)
    prices = Prices(motion, mapped, overlaps, reach)
    a = np.flatnonzero(mapped >= 0)
    twins, alike = _twins(maxima)
    standing = joined(Pairs(a, mapped[a], np.zeros(len(a))), overlaps, alike)
    chances = vote(maxima, lambda a, b: prior_odds(rise(maxima, maxima.height, a, b)), poll)
    if len(twins.a):
        chances = united(chances.pick(~np.isin(chances.a, twins.a) & ~np.isin(chances.b, twins.b)), twins)
    links, is_settled = _likely(chances), False
    for turn in range(MOST_ROUNDS):
        poll()
        found = []
        if not is_settled:
            motion.learn(links, adapt=turn < 6)
            found = _candidates(motion, chances)
        poll()
        prices.learn(chances.pick(chances.weight > 0.02), most_loss=0.2 if turn < 2 and not is_settled else 1.0)
        if turn in _NOISE_ROUNDS:
            prices.doubt_noise()
        pool = united(chances.pick(chances.weight > _NEGLIGIBLE**2), standing, *found)
        odds = prices.odds(pool.a, pool.b)
        odds = odds.pick((odds.weight > _NEGLIGIBLE) | (mapped[odds.a] == odds.b))
        chances = odds._replace(weight=probabilities(odds))
        if is_settled:  # the last round only brings the prices up to date
            break
        before, links = links, _likely(chances)
        may_end = len(maxima.tiers) == 1 or turn >= _NOISE_ROUNDS[0]
        is_settled = may_end and _change(maxima, before, links) <= _SETTLED * np.clip(len(maxima) / _CHEAP, 0.3, 1)
    return prices, odds, chances.weight


def _likely(chances: Pairs) -> Pairs:
    """One to one, since rivals share a probability of 1."""
    links = chances.pick(chances.weight > 0.501)
    return links.pick((np.bincount(links.a)[links.a] == 1) & (np.bincount(links.b)[links.b] == 1))


def _change(maxima: Maxima, before: Pairs, after: Pairs) -> float:
    """The share of the links that went: these misled the flow. Those that came count less, and so does noise."""
    both = united(before._replace(weight=np.ones(len(before.a))), after._replace(weight=np.full(len(after.a), 0.2)))
    weight = np.minimum(4 * np.minimum(maxima.persistence[both.a], maxima.persistence[both.b]), 1) ** 2
    return float((weight * both.weight)[both.weight <= 1].sum() / (weight.sum() or 1))


def _candidates(motion: Motion, chances: Pairs) -> list[Pairs]:
    """Around the expected places of the maxima that are unsure of their partner, from each tier."""
    maxima, parts = motion.maxima, []
    sure = chances.pick(chances.weight > _SURE)
    for way, settled in (1, sure.a), (-1, sure.b):
        open_ended = maxima.goes_on(way)
        open_ended[settled] = False
        own = np.flatnonzero(open_ended)
        for among in maxima.tiers:
            near = maxima.near(among, motion.place(way, own), maxima.frame[own] + way, _CANDIDATES)
            parts.append(from_table(own, near, way))
    return parts


def _twins(maxima: Maxima) -> tuple[Pairs, Pairs]:
    """If heights change far less than they differ, they tell links wherever the maxima are.

    Gives those links, and all pairs that are next to each other in height; or else none.
    """
    own, span = maxima.tiers[0], 2.0 * float(maxima.height.max())
    key = maxima.frame[own] * span + maxima.height[own]
    own, key = own[np.argsort(key)], np.sort(key)
    height, frame, twin, alike = maxima.height[own], maxima.frame[own], {}, []
    for way in 1, -1:
        # Of the two heights on either side in the other frame, one must be far closer than the rest.
        near = np.searchsorted(key, key + way * span) + np.arange(-2, 2)[:, None]
        is_there = (near >= 0) & (near < len(own)) & (frame.take(near, mode="clip") == frame + way)
        gaps = np.where(is_there, abs(height.take(near, mode="clip") - height), np.inf)
        alike.append(from_table(own, np.where(is_there, own.take(near, mode="clip"), -1), way))
        below, above = (4 * gaps[k] < np.minimum(gaps[k - 1], gaps[k + 1]) for k in (1, 2))
        twin[way] = np.where((below | above) & (is_there.sum(axis=0) > 1), near[1] + above, -1)
    a = np.flatnonzero((twin[1] >= 0) & (twin[-1][twin[1]] == np.arange(len(own))))
    # By chance, a sixth have such a twin.
    possible = (maxima.goes_on(1)[own].sum() + maxima.goes_on(-1)[own].sum()) / 2
    if len(a) < 0.3 * possible + 1.5 * possible**0.5:
        return NO_PAIRS, NO_PAIRS
    return Pairs(own[a], own[twin[1][a]], np.full(len(a), 0.9)), united(*alike)
