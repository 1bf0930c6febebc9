"""Pairs of maxima that may be one feature, and how likely they are when each maximum has one partner at most."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np


class Pairs(NamedTuple):
    """`a` is the earlier maximum."""

    a: np.ndarray
    b: np.ndarray
    weight: np.ndarray

    def pick(self, which: np.ndarray) -> Pairs:
        return Pairs(*(column[which] for column in self))

    @property
    def keys(self) -> np.ndarray:
        return _keys(self.a, self.b)

    def weight_of(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """0 for pairs that are not among these, which must be in order."""
        keys, wanted = np.append(self.keys, -1), _keys(a, b)
        place = np.searchsorted(keys[:-1], wanted)
        return np.where(keys[place] == wanted, np.append(self.weight, 0)[place], 0)


def _keys(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a.astype(np.int64, copy=False) << 32 | b  # type: ignore[no-any-return]


NO_PAIRS = Pairs(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))


def joined(*parts: Pairs) -> Pairs:
    return Pairs(*map(np.concatenate, zip(NO_PAIRS, *parts)))


def united(*parts: Pairs) -> Pairs:
    """Each pair once and in order, with the sum of its weights."""
    every = joined(*parts)
    keys, which = np.unique(every.keys, return_inverse=True)
    return Pairs(keys >> 32, keys & (2**32 - 1), np.bincount(which, every.weight, len(keys)))


def from_table(own: np.ndarray, others: np.ndarray, way: int, weight: np.ndarray | None = None) -> Pairs:
    """Each of `own` with its column of `others`, which lie after it (1) or before it (-1), or are -1."""
    real = others >= 0 if weight is None else (others >= 0) & (weight > 0)
    ends = np.broadcast_to(own, others.shape)[real], others[real]
    return Pairs(ends[way < 0], ends[way > 0], np.zeros(len(ends[0])) if weight is None else weight[real])


def origins(a: np.ndarray, b: np.ndarray, count: int) -> np.ndarray:
    """For each of `count` maxima, the one reached by going back along the links from `b` to `a`."""
    first = np.arange(count)
    first[b] = a
    while (first[first] != first).any():
        first = first[first]
    return first


def probabilities(odds: Pairs, sweeps: int = 16) -> np.ndarray:
    """Of each pair, given its odds against leaving both maxima without a partner. By belief propagation."""
    a, b, weight = odds
    # How free each end is for this pair. Both are updated at once, so neither direction of time comes first.
    free_a = free_b = np.ones(len(weight))
    for _ in range(sweeps):
        claim_a, claim_b = weight * free_b, weight * free_a
        free_a, free_b = _unclaimed(a, claim_a), _unclaimed(b, claim_b)
    claim_a, claim_b = weight * free_b, weight * free_a
    return np.minimum(claim_a / (1 + np.bincount(a, claim_a)[a]), claim_b / (1 + np.bincount(b, claim_b)[b]))  # type: ignore[no-any-return]


def _unclaimed(end: np.ndarray, claim: np.ndarray) -> np.ndarray:
    rivals = np.bincount(end, claim).take(end) - claim
    return 1 / (1 + rivals)  # type: ignore[no-any-return]
