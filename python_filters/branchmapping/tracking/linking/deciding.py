"""From the odds of all pairs to the links, each with its confidence."""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from ...distances.assignment.sparse import heaviest_matching
from ..evidence.places import misses
from ..evidence.prices import Prices
from ..neighbours import squares
from ..pairs import Pairs, probabilities

_LEAST_CONFIDENCE = 0.45
_FAR = 0.25  # of the domain's diagonal
_PLAINLY_LOWER = 0.65  # of the taller one's height
_MOST_GAIN = 60.0


class Offers(NamedTuple):
    """Pairs that have a chance."""

    a: np.ndarray
    b: np.ndarray
    odds: np.ndarray
    miss: np.ndarray  #: the distance from the expected place, in the user's units
    worth: np.ndarray  #: the log odds owed to the mapping; 0 unless it holds the pair
    is_far: np.ndarray
    is_unlike: np.ndarray

    @classmethod
    def of(cls, prices: Prices, odds: Pairs) -> Offers:
        maxima, (a, b, _) = prices.maxima, odds
        unit, (ahead, behind) = maxima.space.unit[:, None], (miss for miss, _ in misses(prices.motion, a, b))
        miss = np.sqrt(np.minimum(squares(ahead * unit), squares(behind * unit)))
        is_far = (np.minimum(squares(ahead), squares(behind)) > _FAR**2) & (prices.places.overlaps.weight_of(a, b) < 1)
        taller = np.maximum(np.maximum(maxima.height[a], maxima.height[b]), 0.1)
        is_unlike = abs(prices.looks.height[a] - prices.looks.height[b]) > _PLAINLY_LOWER * taller
        is_unlike &= ~(maxima.is_cut[a] | maxima.is_cut[b])
        worth = (prices.looks.mapped[a] == b) * max(prices.looks.worth_of_mapping, 0.5)
        return cls(a, b, odds.weight, miss, worth, is_far, is_unlike)

    def pick(self, which: np.ndarray) -> Offers:
        return Offers(*(column[which] for column in self))


def decide(
    offers: Offers, reach: float | None, least_reach: float, position_weight: float, poll: Callable[[], None]
) -> tuple[Pairs, float]:
    """The links with their confidences, and the reach: the given one, or one that the likely links stay within."""
    likely = probabilities(Pairs(*offers[:3])) > _LEAST_CONFIDENCE
    allowed = _unless_usual(offers.is_unlike, likely)
    if reach is None:
        allowed &= _unless_usual(offers.is_far, likely)
        reach = max(least_reach, 1.001 * float(offers.miss[likely & allowed].max(initial=0)))
    offers = offers.pick(allowed & (offers.miss < reach))
    # The less position weighs, the more does the mapping.
    gain = np.log(offers.odds) + np.minimum(offers.worth * (1 / max(position_weight, 1e-9) - 1), _MOST_GAIN)
    return assigned(Pairs(offers.a, offers.b, np.exp(gain)), poll), reach


def _unless_usual(is_odd: np.ndarray, likely: np.ndarray) -> np.ndarray:
    """Which pairs may be linked. The odd ones may not, unless the series has many such links."""
    return ~is_odd | (np.count_nonzero(is_odd & likely) >= max(4, 0.03 * np.count_nonzero(likely)))  # type: ignore[no-any-return]


def assigned(odds: Pairs, poll: Callable[[], None]) -> Pairs:
    """The likeliest set of links, less those that are doubtful, with their confidences. `odds` are in order."""
    chosen = heaviest_matching(odds.a, odds.b, np.log(odds.weight), poll)
    links = odds.pick(chosen)
    chance = probabilities(odds, sweeps=30)[chosen]
    # Belief propagation is too sure of itself where two links could swap partners.
    confidence = np.minimum(chance, 1 / (1 + _swaps(odds, links)))
    return links._replace(weight=confidence).pick(chance > _LEAST_CONFIDENCE)


def _swaps(odds: Pairs, links: Pairs) -> np.ndarray:
    """For each link, the summed odds of its swaps with another link, against the two as they are."""
    leaving, arriving = np.full((2, odds.b.max(initial=0) + odds.a.max(initial=0) + 1), -1)
    leaving[links.a] = arriving[links.b] = np.arange(len(links.a))
    own, other = leaving[odds.a], arriving[odds.b]
    crosses = (own >= 0) & (other >= 0) & (own != other)
    own, other = own[crosses], other[crosses]
    swapped = odds.weight[crosses] * odds.weight_of(links.a[other], links.b[own])
    return np.bincount(own, swapped / (links.weight[own] * links.weight[other]), len(links.a))
