"""The odds that a feature which vanished is one that appears some frames later."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..evidence.prices import Prices
from ..pairs import Pairs, from_table, joined, probabilities, united

_CANDIDATES = 3
_USUAL_RETURN, _PRIOR_ENDS = 0.15, 5.0


def gap_odds(prices: Prices, chances: Pairs, max_gap: int, poll: Callable[[], None]) -> Pairs:
    """On the scale of the odds of the pairs in successive frames, whose probabilities are `chances`."""
    maxima = prices.maxima
    free = {
        way: maxima.goes_on(way) * (1 - np.bincount(end, chances.weight, len(maxima))).clip(0, 1)
        for way, end in ((1, chances.a), (-1, chances.b))
    }
    loose = {way: np.flatnonzero(share > 0.1) for way, share in free.items()}
    parts = []
    for apart in range(2, min(max_gap + 2, len(maxima.time))):
        poll()
        parts += [_candidates(prices, loose[way], loose[-way], way * apart) for way in (1, -1)]
    a, b, _ = united(*parts)
    if not len(a):
        return joined()
    fit = prices.fit(a, b) / np.sqrt(prices.loss[1][a] * prices.loss[-1][b])
    # How many of the vanished return is learnt for each length of gap, and each level.
    missed, level = maxima.frame[b] - maxima.frame[a] - 1, np.minimum(maxima.level[a], maxima.level[b])
    kind, usual = missed * (level.max() + 1) + level, _USUAL_RETURN / missed**2
    ends = sum(np.bincount(maxima.level, share, level.max() + 1)[level] for share in free.values()) / 2
    returns = usual
    for _ in range(4):
        back = probabilities(Pairs(a, b, fit * returns / (1 - returns) * free[1][a] * free[-1][b]), sweeps=6)
        returns = np.minimum((np.bincount(kind, back)[kind] + _PRIOR_ENDS * usual) / (ends + _PRIOR_ENDS), 0.9)
    return Pairs(a, b, fit * returns / (1 - returns))


def _candidates(prices: Prices, own: np.ndarray, among: np.ndarray, apart: int) -> Pairs:
    maxima, way = prices.maxima, 1 if apart > 0 else -1
    frame = maxima.frame[own]
    time = maxima.time.take(frame + apart, mode="clip") - maxima.time[frame]
    place = maxima.place.take(own, axis=1) + prices.motion.expected[way].velocity.take(own, axis=1) * time.astype(
        np.float32
    )
    tables = [
        maxima.near(among[maxima.tier[among] == tier], place, frame + apart, _CANDIDATES)
        for tier in range(len(maxima.tiers))
    ]
    return from_table(own, np.vstack(tables), way)
