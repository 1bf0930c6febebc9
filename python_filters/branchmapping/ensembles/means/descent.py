"""Lowers the energy of a centre by mapping it to the members and moving it, in turn."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...distances.solvers.traceback import first_best
from .space import Fit, Space

MOST_ROUNDS = 40
_ROUNDING = 1e-11


def descend(
    space: Space,
    members: np.ndarray,
    weights: np.ndarray,
    varying: np.ndarray,
    next_round: Callable[[], None] = lambda: None,
) -> list[Fit]:
    """The steps that were kept, from the member of the least energy on. `varying` is from `Space.pair_squares`.

    A round grafts on what one member has over the centre, lets the others take to it, and prunes what
    none did. Grafting from all at once would add a shared feature many times, each copy held by one member.
    """
    medoid = members[first_best((varying[np.ix_(members, members)] @ weights).tolist())]
    steps = [space.fit(space.start(medoid, members, weights), members)]
    has_given = np.zeros(len(members), bool)
    for _ in range(MOST_ROUNDS):
        trial, before = steps[-1], weights @ steps[-1].varying
        if before == 0:
            break
        offers = np.where(has_given, 0.0, weights**2 * space.left_over(trial))
        donor = int(np.argmax(offers >= offers.max() * (1 - _ROUNDING)))
        has_given[donor] = True
        for grows in (True, False) if offers[donor] > 0 else (False,):
            centre = space.grown(trial, weights, donor) if grows else space.pruned(trial, weights, space.negligible)
            trial = space.fit(centre, members)
            if weights @ trial.varying < (1 - _ROUNDING) * (weights @ steps[-1].varying):
                steps.append(trial)
        if weights @ steps[-1].varying > (1 - space.negligible) * before:
            break
        next_round()
    return steps
