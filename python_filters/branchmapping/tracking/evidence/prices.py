"""The odds of a link against its alternative: that one feature vanishes and another appears."""

from __future__ import annotations

import numpy as np

from ..maxima import LEVELS
from ..motion.expectation import Motion
from ..pairs import Pairs
from .looks import Looks
from .noise import reality
from .places import Places

_USUAL_LOSS, _PRIOR_MAXIMA, _LEAST_LOSS = 0.1, 5.0, 0.012
_PAIRS_PER_CHUNK = 1 << 14
_LONELY_LOSS = 0.02
_HIGHEST_ODDS = 1e12


class Prices:
    """Joins the evidence of `places` and `looks` with how readily each maximum goes without a partner."""

    def __init__(self, motion: Motion, mapped: np.ndarray, overlaps: Pairs, reach: float | None) -> None:
        self.motion, self.maxima = motion, motion.maxima
        self.places, self.looks = Places(motion, overlaps, reach), Looks(motion.maxima, mapped)
        #: By way: how likely each maximum is to have no partner on that side.
        self.loss = {way: np.full(len(self.maxima), _USUAL_LOSS) for way in (1, -1)}
        self._reality = np.ones(len(self.maxima))
        self._keen = {way: 1 / self.loss[way] for way in (1, -1)}

    def learn(self, links: Pairs, most_loss: float) -> None:
        """From pairs with their probabilities. `most_loss` keeps a poor start from passing for a lack of links."""
        self.places.learn(links)
        self.looks.learn(links)
        maxima = self.maxima
        linked = {
            way: np.bincount(end, links.weight, len(maxima)).clip(0, 1) for way, end in ((1, links.a), (-1, links.b))
        }
        for way in 1, -1:
            # Features end when they are faint, when they have only just appeared, and when they leave the domain.
            place, space = self.motion.place(way, np.arange(len(maxima))), maxima.space
            leaves = (((place < 0) | (place > space.extent[:, None])) & (space.period == 0)[:, None]).any(axis=0)
            is_new = maxima.goes_on(-way) * (1 - linked[-way])
            counted, lost = maxima.goes_on(way), 1 - linked[way]
            most = np.where(maxima.tier == 0, most_loss, 1)
            by_level = _rate(maxima.level, lost, counted, _USUAL_LOSS)
            kind = maxima.level + LEVELS * (leaves + 2 * maxima.is_cut)
            loss = sum(share * _rate(kind, lost, counted * share, by_level) for share in (is_new, 1 - is_new))
            loss = np.where(maxima.is_lonely, _rate(maxima.is_lonely * 1, lost, counted, _LONELY_LOSS), loss)
            self.loss[way] = np.clip(loss, _LEAST_LOSS, np.where(leaves, 1, most))
            # The looks already hold how often each level is linked at all.
            self._keen[way] = (1 - self.loss[way]) / self.loss[way] / (1 - np.minimum(by_level, most))
        linked_share = 2 * links.weight.sum() / (maxima.goes_on(1).sum() + maxima.goes_on(-1).sum())
        self._keen[1] *= max(linked_share, 1 - most_loss)

    def doubt_noise(self) -> None:
        """From now on, maxima that do no better than chance are hardly ever linked."""
        self._reality = reality(self.places)

    def fit(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """How much likelier `b` is the partner of `a` than any maximum of its frame, by all evidence."""
        parts = [slice(start, start + _PAIRS_PER_CHUNK) for start in range(0, len(a), _PAIRS_PER_CHUNK)]
        fit = np.concatenate([[], *(self.places.odds(a[k], b[k]) * self.looks.odds(a[k], b[k]) for k in parts)])
        return fit * np.minimum(self._reality[a], self._reality[b])  # type: ignore[no-any-return]

    def odds(self, a: np.ndarray, b: np.ndarray) -> Pairs:
        """For pairs of successive frames."""
        return Pairs(a, b, np.minimum(self.fit(a, b) * self._keen[1][a] * self._keen[-1][b], _HIGHEST_ODDS))


def _rate(kind: np.ndarray, lost: np.ndarray, weight: np.ndarray, prior: np.ndarray | float) -> np.ndarray:
    """For each maximum, the share that is lost among those of its kind."""
    losses, counts = np.bincount(kind, lost * weight)[kind], np.bincount(kind, weight)[kind]
    return (losses + _PRIOR_MAXIMA * prior) / (counts + _PRIOR_MAXIMA)  # type: ignore[no-any-return]
