"""The evidence of the trees: changes of height and persistence, and the word of the mapping.

Each cue sorts pairs into bins, and each bin has a factor. The factors are fitted together, so that pairs
drawn by chance and weighted by them fill the bins as the links do. Cues that say the same thus count once.
"""

from __future__ import annotations

import numpy as np

from ..maxima import LEVELS, Maxima
from ..motion.flow import step_medians
from ..pairs import Pairs, from_table, joined

_CLASSES = 3 * (LEVELS + 1)  # of pairs: by level or as cut by the border, and by how many of the two are faint
_BINS = 16
_RISES = np.append(2.0 ** np.arange(-11, -4), 2.0 ** np.arange(-4, 0, 0.5)).astype(np.float32)
_CONTRASTS = np.array(
    [0.001, 0.004, 0.015, 0.03, 0.06, 0.09, 0.13, 0.18, 0.25, 0.33, 0.42, 0.52, 0.64, 0.77, 0.9], np.float32
)
_PRIOR_LINKS = 2.0  # per bin
_LEAST_DRAWN, _MOST_DRAWN = 4000, 20000
_TRUST = 0.6  # odds that were learnt from the tracker's own links flatter them
# What the mapping says of a pair.
_SILENT, _AGAINST, _FOR = range(3)


def rise(maxima: Maxima, height: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The change in height, against the greater persistence."""
    return abs(height[a] - height[b]) / np.maximum(np.maximum(maxima.persistence[a], maxima.persistence[b]), 0.25)  # type: ignore[no-any-return]


def prior_odds(change: np.ndarray) -> np.ndarray:
    """Of a `rise`, before anything is learnt."""
    return 0.1 + 2.5 / (1 + (change / 0.2) ** 2) ** 2


class Looks:
    """`mapped` is each maximum's partner in the mapping to the next frame, or -1."""

    def __init__(self, maxima: Maxima, mapped: np.ndarray) -> None:
        self.maxima, self.mapped, self.height = maxima, mapped, maxima.height
        self.is_image = np.bincount(mapped + 1, minlength=len(maxima) + 1)[1:] > 0
        by_rise = prior_odds(np.append(0, _RISES * 1.2))
        by_contrast = 0.2 + 1 / (1 + (np.append(0, _CONTRASTS) / 0.5) ** 4)
        flat = [np.ones(size) for size in (_CLASSES, (LEVELS + 1) * _BINS, (LEVELS + 1) * _BINS)]
        self.priors = [
            flat[0],
            np.append(by_rise, by_rise**0.5),
            np.append(by_contrast, by_contrast**0.5),
            np.array([1, 0.9, 1.5]),
            *flat[1:],
        ]
        self.factors = list(self.priors)
        self._rarity = np.ones(_CLASSES)
        self.by_chance = self._draw()

    @property
    def worth_of_mapping(self) -> float:
        """The log odds that a pair gains if the mapping is for it."""
        return _TRUST * float(np.log(self.factors[3][_FOR] / self.factors[3][_AGAINST]))

    def odds(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """How much more often such a pair is found among the links than among all pairs."""
        cues = self._cues(a, b)
        return self._product(cues) ** _TRUST * self._rarity[cues[0]]  # type: ignore[no-any-return]

    def _product(self, cues: list[np.ndarray]) -> np.ndarray:
        return np.prod([factor.take(cue) for factor, cue in zip(self.factors, cues)], axis=0)  # type: ignore[no-any-return]

    def learn(self, links: Pairs) -> None:
        maxima = self.maxima
        sure = links.pick((links.weight > 0.5) & (maxima.tier[links.a] + maxima.tier[links.b] == 0))
        trend = step_medians(
            (maxima.height[sure.b] - maxima.height[sure.a])[None], maxima.frame[sure.a], len(maxima.time)
        )[0]
        self.height = maxima.height - (np.cumsum(trend) - trend)[maxima.frame]
        seen = [np.bincount(cue, links.weight, len(p)) for cue, p in zip(self._cues(links.a, links.b), self.priors)]
        cues, total = self._cues(self.by_chance.a, self.by_chance.b), links.weight.sum()
        weight = self.by_chance.weight * self._product(cues)
        for _ in range(2):
            for k, (cue, prior, factor) in enumerate(zip(cues, self.priors, self.factors)):
                filled = np.bincount(cue, weight, len(prior))
                expected = filled * (total / filled.sum()) * prior / factor
                self.factors[k] = prior * (seen[k] + _PRIOR_LINKS) / (expected + _PRIOR_LINKS)
                weight *= (self.factors[k] / factor).take(cue)
        # Distrust must not change how many links each class has: a peak among noise is rare in any case.
        filled = np.bincount(cues[0], self.by_chance.weight * self._product(cues) ** _TRUST, _CLASSES)
        self._rarity = (seen[0] + 0.5) / (filled * total + 0.5 * filled.sum())

    def _cues(self, a: np.ndarray, b: np.ndarray) -> list[np.ndarray]:
        maxima = self.maxima
        level = np.maximum(maxima.level[a], maxima.level[b]).astype(np.intp)
        first, second = maxima.persistence[a], maxima.persistence[b]
        change = _bin(rise(maxima, self.height, a, b), _RISES)
        contrast = _bin(abs(first - second) / (first + second + 1e-30), _CONTRASTS)
        partner = self.mapped[a]
        asked = (partner >= 0) & self.is_image[b] & (maxima.frame[b] == maxima.frame[a] + 1)
        word = asked * _AGAINST + (partner == b) * (_FOR - _AGAINST)
        cut = _BINS * (maxima.is_cut[a] | maxima.is_cut[b])
        level = np.where(cut, LEVELS, level)
        kind = 3 * level + maxima.tier[a] + maxima.tier[b]
        return [kind, cut + change, cut + contrast, word, level * _BINS + change, level * _BINS + contrast]

    def _draw(self) -> Pairs:
        """Pairs of successive frames, with weights that make them stand for all. The rare kinds are drawn apart."""
        maxima, parts = self.maxima, []
        size = np.diff(maxima.first)[maxima.frame]
        for own in maxima.tiers:
            lot, share = maxima.lot[own], min(_MOST_DRAWN / 2 / len(own), 1)
            own, lot, draws = own[lot < share], lot[lot < share] / share, -(-_LEAST_DRAWN // (2 * len(own)))
            lots = (lot + np.arange(min(draws, 16))[:, None] / min(draws, 16)) % 1
            for among in maxima.tiers:
                for way in 1, -1:
                    start, end = (
                        np.searchsorted(maxima.frame[among], maxima.frame[own] + way, side)
                        for side in ("left", "right")
                    )
                    others = np.where(
                        end > start, among.take(start + (lots * (end - start)).astype(int), mode="clip"), -1
                    )
                    weight = (end - start) / np.sqrt(size[own] * size[others]) / (2 * share * len(lots))
                    parts.append(from_table(own, others, way, weight))
        drawn, a = joined(*parts), np.flatnonzero(self.mapped >= 0)
        mapped = Pairs(a, self.mapped[a], 1 / np.sqrt(size[a] * size[self.mapped[a]]))
        every = joined(drawn.pick(self.mapped[drawn.a] != drawn.b), mapped)
        return every._replace(weight=every.weight / every.weight.sum())


def _bin(values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """`np.searchsorted`, but faster for so few edges."""
    return (values > edges[:, None]).view(np.int8).sum(axis=0, dtype=np.int8).astype(np.intp)  # type: ignore[no-any-return]
