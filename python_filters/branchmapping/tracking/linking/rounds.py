"""Learns the motion and the prices from the likely links, and the likely links from those, in turn."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..evidence.heights import odds_by_topology
from ..evidence.looks import prior_odds, rise
from ..evidence.prices import Prices
from ..maxima import Maxima
from ..motion.expectation import Motion
from ..motion.voting import vote
from ..pairs import Pairs, from_table, probabilities, united

_MOST_ROUNDS = 14
_NOISE_ROUNDS = (2, 5)  # not before the motion of faint features has had its chance
_CANDIDATES = 6
_SETTLED = 0.01  # the share of links that may still change in the last round; less where rounds are cheap
_CHEAP = 15_000  # maxima
_SAYS_NOTHING = 0.7  # places drawn at random reach about 0.3, and the hardest real series 0.8
_SURE = 0.9
_NEGLIGIBLE = 1e-3


def learn(
    maxima: Maxima, mapped: np.ndarray, overlaps: Pairs, reach: float | None, poll: Callable[[], None]
) -> tuple[Prices, Pairs, np.ndarray]:
    """The prices, and the odds and probabilities of the pairs of successive frames that have a chance."""
    motion = Motion(maxima)
    prices = Prices(motion, mapped, overlaps, reach)
    a = np.flatnonzero(mapped >= 0)
    by_mapping = Pairs(a, mapped[a], np.zeros(len(a)))
    chances = vote(maxima, lambda a, b: prior_odds(rise(maxima, maxima.height, a, b)), poll)
    links, is_settled = _likely(chances), False
    for turn in range(_MOST_ROUNDS):
        poll()
        found = []
        if not is_settled:
            motion.learn(links, adapt=turn < 6)
            found = _candidates(motion, chances)
        poll()
        prices.learn(chances.pick(chances.weight > 0.02), most_loss=0.2 if turn < 2 and not is_settled else 1.0)
        if turn in _NOISE_ROUNDS:
            prices.doubt_noise()
        pool = united(chances.pick(chances.weight > _NEGLIGIBLE**2), by_mapping, overlaps, *found)
        odds = prices.odds(pool.a, pool.b)
        odds = odds.pick((odds.weight > _NEGLIGIBLE) | (mapped[odds.a] == odds.b))
        chances = odds._replace(weight=probabilities(odds))
        if is_settled:  # the last round only brings the prices up to date
            break
        before, links = links, _likely(chances)
        may_end = len(maxima.tiers) == 1 or turn >= _NOISE_ROUNDS[0]
        is_settled = may_end and _change(maxima, before, links) <= _SETTLED * np.clip(len(maxima) / _CHEAP, 0.3, 1)
    if _told_by_position(prices, chances) < _SAYS_NOTHING and (blind := odds_by_topology(maxima, by_mapping)):
        return prices, blind, probabilities(blind)
    return prices, odds, chances.weight


def _told_by_position(prices: Prices, chances: Pairs) -> float:
    """The mean log odds that position adds to a prominent maximum's link. Maxima that share a place get none."""
    maxima = prices.maxima
    own = maxima.tiers[0]
    counts = np.zeros(len(maxima), bool)
    counts[own] = (maxima.around[0, own] < 0) | maxima.moves(own, maxima.around[0, own]).any(axis=0)
    a, b, chance = chances.pick(counts[chances.a] & (chances.weight > 0.02))
    return float((chance * np.log1p(prices.places.odds(a, b))).sum() / max(maxima.goes_on(1)[own].sum(), 1))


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
