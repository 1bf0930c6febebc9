"""A first guess at the links that does not assume small moves: neighbours vote for the moves that resemble theirs."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..maxima import Maxima
from ..neighbours import squares
from ..pairs import Pairs, from_table, united

_CANDIDATES = 10
_HEARD = (6, 3, 2)  # in each ballot, how many of a neighbour's likeliest moves count
_MAXIMA_PER_CHUNK = 1024

Likeness = Callable[[np.ndarray, np.ndarray], np.ndarray]


def vote(maxima: Maxima, likeness: Likeness, poll: Callable[[], None]) -> Pairs:
    """Probable pairs within each tier. `likeness` gives the odds of two arrays of maxima by their looks."""
    parts = []
    for own, spacing in zip(maxima.tiers, maxima.spacing):
        place, frame = maxima.place.take(own, axis=1), maxima.frame[own]
        near = {way: maxima.near(own, place, frame + way, _CANDIDATES) for way in (1, -1)}
        # Those beside a maximum, and those near it a step earlier or later, by their number in the tier.
        number = np.full(len(maxima) + 1, -1)
        number[own] = np.arange(len(own))
        voters = number[np.vstack([maxima.around[:, own], near[1][:1], near[-1][:1]])]
        for way, candidates in near.items():
            poll()
            chance = _ballots(maxima, own, candidates, voters, way, spacing, likeness)
            parts.append(from_table(own, candidates, way, np.where(chance > 0.02, chance / 2, 0)))
    return united(*parts)


def _ballots(
    maxima: Maxima,
    own: np.ndarray,
    candidates: np.ndarray,
    voters: np.ndarray,
    way: int,
    spacing: float,
    likeness: Likeness,
) -> np.ndarray:
    duration, axes = maxima.duration(way)[own], len(maxima.place)
    velocity = maxima.moves(own[None], candidates) / (spacing * duration)
    # Any move up to about a spacing is plausible.
    closeness = (1 + squares(velocity) * (duration**2 / (2 * duration**2 + 0.1))) ** -3
    odds = 10 * closeness * likeness(own[None], candidates) * (candidates >= 0)
    apart = squares(maxima.moves(own[None], own[voters])) / spacing**2 + 0.5 * (
        maxima.frame[own[voters]] != maxima.frame[own]
    )
    tolerance = (0.01 + 0.16 * apart).astype(np.float32)
    strength = np.where(voters >= 0, (0.6 * axes * tolerance) ** (-axes / 2), 0).astype(np.float32)
    chance = _one_to_one(odds, candidates)
    for heard in _HEARD:
        likeliest = np.argsort(-chance, axis=0, kind="stable")[:heard]
        moves, belief = np.take_along_axis(velocity, likeliest[None], 1), np.take_along_axis(chance, likeliest, 0)
        support = np.empty_like(odds)
        for start in range(0, len(own), _MAXIMA_PER_CHUNK):
            part = np.s_[..., start : start + _MAXIMA_PER_CHUNK]
            support[part] = _support(velocity[part], moves, belief, voters[part], tolerance[part], strength[part])
        chance = _one_to_one(odds * np.exp(0.5 * (support - 0.7 * support.max(axis=0))), candidates)
    return chance


def _support(
    velocity: np.ndarray,
    moves: np.ndarray,
    belief: np.ndarray,
    voters: np.ndarray,
    tolerance: np.ndarray,
    strength: np.ndarray,
) -> np.ndarray:
    """For each candidate, the sum over the voters of the log odds that it moves with them."""
    support = np.zeros(velocity.shape[1:], np.float32)
    for voter, slack, gain in zip(voters, tolerance, strength):
        fit = squares(velocity[:, None] - moves.take(voter, axis=2)[:, :, None])
        fit += slack
        np.divide(slack, fit, out=fit)
        support += np.log(0.3 + np.einsum("hcn,hcn,hn->cn", fit * fit, fit, belief.take(voter, axis=1) * 2.5 * gain))
    return support


def _one_to_one(odds: np.ndarray, candidates: np.ndarray) -> np.ndarray:
    """`pairs.probabilities`, roughly, for a table with a column per maximum."""
    claim, taken = odds, candidates + 1
    for _ in range(4):
        offer = odds / (1 + np.maximum(claim.sum(axis=0) - claim, 0))
        claim = odds / (
            1 + np.maximum(np.bincount(taken.ravel(), offer.ravel()).astype(np.float32).take(taken) - offer, 0)
        )
    return claim / (1 + claim.sum(axis=0))  # type: ignore[no-any-return]
