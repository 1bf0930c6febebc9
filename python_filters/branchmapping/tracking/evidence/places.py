"""The evidence of position: how far from the expected place a link ends, against how far links usually do."""

from __future__ import annotations

import numpy as np

from ..motion.expectation import Motion
from ..neighbours import squares, wrap
from ..pairs import Pairs

#: A feature turns up near where it is expected, with one of these multiples of the expected variance;
_WIDTHS = 4.0 ** np.arange(-1, 5, dtype=np.float32)[:, None]
#: or within about a spacing of it, or the user's reach; or anywhere; or where its region overlaps the one that it had.
_PRIOR = np.array([0.1, 0.55, 0.25, 0.06, 0.015, 0.004, 0.02, 1e-4, 0.05])
_ASTRAY = len(_WIDTHS)
_LONELY = 2
_PRIOR_LINKS = 10
_FLUKES = 3  # so many links are no proof of a kind of move


def misses(motion: Motion, a: np.ndarray, b: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Each pair's miss and its variance, by axis: as seen from `a`, and as seen from `b`."""
    maxima = motion.maxima
    move, (apart, time) = maxima.moves(a, b), motion.elapsed(a, b)
    ahead, behind = (motion.expected[way].velocity.take(end, axis=1) for way, end in ((1, a), (-1, b)))
    bend: np.ndarray | float = 0.0
    if (apart > 1).any():
        # Across a gap the path bends from the one velocity into the other.
        bend = squares(ahead - behind) * (apart > 1) / 32
        ahead, behind = (np.where(apart > 1, (ahead + behind) / 2, own) for own in (ahead, behind))
    return [
        (
            wrap(move - velocity * time, maxima.space.period),
            (motion.expected[way].variance.take(end, axis=1) + bend) * time**2 + motion.blur.take(end, axis=1),
        )
        for way, end, velocity in ((1, a, ahead), (-1, b, behind))
    ]


class Places:
    """A mixture of the kinds of move, per class of features. Each kind counts by how many links it explains."""

    def __init__(self, motion: Motion, overlaps: Pairs, reach: float | None) -> None:
        self.motion, self.overlaps, self.reach = motion, overlaps, reach
        self.shares = np.tile(_PRIOR, (_LONELY + 1, 1))

    def odds(self, a: np.ndarray, b: np.ndarray, by_overlap: bool = True) -> np.ndarray:
        """How much likelier `b` is the partner of `a` than any maximum of its frame."""
        kinds = np.s_[: None if by_overlap else -1]
        return np.einsum("kn,nk->n", self._kinds(a, b)[kinds], self.shares[self._class(a, b), kinds])  # type: ignore[no-any-return]

    def learn(self, links: Pairs) -> None:
        kinds, group = self._kinds(links.a, links.b), self._class(links.a, links.b)
        for number, shares in enumerate(self.shares):
            own, weight = kinds[:, group == number].astype(float), links.weight[group == number]
            for _ in range(4):
                explained = shares * np.einsum("kn,n->k", own, weight / np.einsum("k,kn->n", shares, own))
                counts = np.maximum(explained - _FLUKES, 0) + _PRIOR_LINKS * _PRIOR
                if self.reach is not None:  # the user vouches for such moves
                    counts[_ASTRAY] = max(counts[_ASTRAY], 0.2 * counts.sum())
                shares[:] = counts / counts.sum()

    def _class(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """The tier, or _LONELY."""
        tier, is_lonely = self.motion.maxima.tier, self.motion.maxima.is_lonely
        return np.where(is_lonely[a] & is_lonely[b], _LONELY, np.minimum(tier[a], tier[b]))

    def _kinds(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """(kinds, pairs): the density of each kind of move, over that of the maxima."""
        maxima, axes = self.motion.maxima, len(self.motion.maxima.place)
        (ahead, ahead_variance), (behind, behind_variance) = misses(self.motion, a, b)
        crowd = np.sqrt(maxima.density[a]) * np.sqrt(maxima.density[b])
        square = (ahead**2 / ahead_variance + behind**2 / behind_variance).sum(axis=0) / 2
        volume = np.sqrt(2 * np.pi * np.sqrt(ahead_variance * behind_variance)).prod(axis=0)
        near = _bell(square / _WIDTHS) / (_WIDTHS ** (axes / 2) * (volume * crowd))
        reach = (
            np.sqrt(maxima.side[a] * maxima.side[b]) if self.reach is None else self.reach / maxima.space.unit[:, None]
        )
        reach = (np.clip(reach, 1e-6, maxima.space.extent[:, None]) / 2).astype(np.float32)
        astray = _bell((squares(ahead / reach) + squares(behind / reach)) / 2) / ((2.507 * reach).prod(axis=0) * crowd)
        anywhere = 1 / (maxima.space.extent.prod() * crowd)
        overlap = self.overlaps.weight_of(a, b) if len(self.overlaps.a) else 0 * crowd
        return np.vstack([near, astray, anywhere, overlap.astype(np.float32)])


def _bell(square: np.ndarray) -> np.ndarray:
    return np.exp(-0.5 * np.minimum(square, 80))  # type: ignore[no-any-return]
