"""A first guess at the links that does not assume small moves: neighbours vote for the moves that resemble theirs."""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from ..maxima import Maxima
from ..neighbours import squares, wrap
from ..pairs import Pairs, from_table, joined, united
from .drift import Likeness, common_shifts

_MAXIMA_PER_CHUNK = 1024
_ALWAYS_THOROUGH = 3000  # maxima
_AGREED = 0.8  # the share of a step's maxima that must move like their neighbours for a quick vote to stand


class _Effort(NamedTuple):
    candidates: int
    voters: int  #: of the same frame
    heard: tuple[int, ...]  #: in each ballot, how many of a voter's likeliest moves count


_QUICK, _THOROUGH = _Effort(3, 3, (2,)), _Effort(10, 6, (6, 3, 2))


def vote(maxima: Maxima, likeness: Likeness, poll: Callable[[], None]) -> Pairs:
    """Probable pairs within each tier."""
    parts, shifts = [], common_shifts(maxima, likeness)
    for own in maxima.tiers:
        is_hard = np.ones(len(maxima.time) + 1, bool)  # by step
        if len(own) > _ALWAYS_THOROUGH:
            pairs, agreed = _election(maxima, own, is_hard, shifts, _QUICK, likeness, poll)
            is_hard = agreed < _AGREED
            parts.append(pairs.pick(~is_hard[maxima.frame[pairs.a]]))
        parts.append(_election(maxima, own, is_hard, shifts, _THOROUGH, likeness, poll)[0])
    return united(*parts)


def _election(
    maxima: Maxima,
    tier: np.ndarray,
    steps: np.ndarray,
    shifts: np.ndarray,
    effort: _Effort,
    likeness: Likeness,
    poll: Callable[[], None],
) -> tuple[Pairs, np.ndarray]:
    """In the chosen steps, forward and backward. Also, by step, the share of the maxima that their voters back."""
    parts, backed, asked = [], np.zeros(len(steps)), np.zeros(len(steps))
    for way in 1, -1:
        poll()
        own = tier[steps[maxima.frame[tier] - (way < 0)] & maxima.goes_on(way)[tier]]
        if len(own):
            step = maxima.frame[own] - (way < 0)
            place = maxima.place.take(own, axis=1) + way * shifts.take(step, axis=1)
            candidates = maxima.near(tier, place, maxima.frame[own] + way, effort.candidates)
            # Those beside a maximum vote, and those near it a step on, by their number in `own`.
            number = np.full(len(maxima) + 1, -1)
            number[own] = np.arange(len(own))
            voters = number[
                np.vstack([maxima.around[: effort.voters].take(own, axis=1), candidates[: effort.voters // 3]])
            ]
            chance, backing = _ballots(maxima, own, place, candidates, voters, way, effort.heard, likeness)
            parts.append(from_table(own, candidates, way, np.where(chance > 0.02, chance / 2, 0)))
            backed += np.bincount(step, backing > 0, len(steps))
            asked += np.bincount(step, None, len(steps))
    return joined(*parts), backed / np.maximum(asked, 1)


def _ballots(
    maxima: Maxima,
    own: np.ndarray,
    place: np.ndarray,
    candidates: np.ndarray,
    voters: np.ndarray,
    way: int,
    ballots: tuple[int, ...],
    likeness: Likeness,
) -> tuple[np.ndarray, np.ndarray]:
    """The probability of each candidate, and the voters' support of the best. `place` is where each is looked for."""
    duration, axes, spacing = maxima.duration(way)[own], len(maxima.place), maxima.spacing[maxima.tier[own[0]]]
    velocity = wrap(maxima.place.take(candidates, axis=1) - place[:, None], maxima.space.period) / (spacing * duration)
    # Any move up to about a spacing is plausible.
    remote = 1 + squares(velocity) * (duration**2 / (2 * duration**2 + 0.1))
    odds = 10 * likeness(own[None], candidates) * (candidates >= 0) / (remote * remote * remote)
    apart = squares(maxima.moves(own[None], own[voters])) / spacing**2
    tolerance = 0.01 + 0.16 * apart + np.float32(0.08) * (maxima.frame[own[voters]] != maxima.frame[own])
    strength = (voters >= 0) * 2.5 * (0.6 * axes * tolerance) ** (-axes / 2)
    strength = strength.astype(np.float32)
    chance = _one_to_one(odds, candidates)
    for heard in ballots:
        likeliest = np.argsort(-chance, axis=0, kind="stable")[:heard] * len(own) + np.arange(len(own))
        moves, belief = velocity.reshape(axes, -1).take(likeliest, axis=1), chance.take(likeliest)
        support = np.empty_like(odds)
        for start in range(0, len(own), _MAXIMA_PER_CHUNK):
            part = np.s_[..., start : start + _MAXIMA_PER_CHUNK]
            support[part] = _support(velocity[part], moves, belief, voters[part], tolerance[part], strength[part])
        chance = _one_to_one(odds * np.exp(0.5 * (support - 0.7 * support.max(axis=0))), candidates)
    return chance, support.max(axis=0)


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
        support += np.log(0.3 + np.einsum("hcn,hcn,hn->cn", fit * fit, fit, belief.take(voter, axis=1) * gain))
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
