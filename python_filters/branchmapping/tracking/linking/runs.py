"""Gives corresponding tracks of different runs one id."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...distances.assignment.sparse import heaviest_matching
from ..pairs import Pairs, united
from .linker import Joins, Linker

# Two tracks correspond if they are linked in this share of the shorter one's sightings, or this often.
_ENOUGH_SHARE, _ENOUGH_VOTES = 0.25, 2.0


def contemporaries(runs: Sequence[np.ndarray], times: np.ndarray) -> list[list[int]]:
    """Groups of members of about one time, with at most one of each run, in the order of the runs."""
    longest = times[max(runs, key=len)]
    groups: list[list[int]] = [[] for _ in longest]
    for run in runs:
        own = times[run]
        if own[0] > longest[-1] or own[-1] < longest[0]:  # then the clocks differ, and the starts coincide
            own = own - own[0] + longest[0]
        for place, slot in enumerate(_closest(longest, own)):
            if _closest(own, longest[[slot]])[0] == place:
                groups[slot].append(int(run[place]))
    return [group for group in groups if len(group) > 1]


def _closest(rising: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.searchsorted((rising[1:] + rising[:-1]) / 2, values)


def across_runs(
    linker: Linker, origin: np.ndarray, runs: Sequence[np.ndarray], groups: Sequence[list[int]], links: Joins
) -> np.ndarray:
    """`origin` names each maximum's track by its first maximum; the result names it by a track of the earliest run.

    `links` are between the members of `groups`. Each is a vote, and each run in turn is assigned by them.
    """
    member, name = linker.member_of(np.arange(len(origin))), np.arange(len(origin))
    compared = np.bincount(origin, np.isin(member, np.concatenate([[], *groups])), len(origin))
    votes = np.where(np.isnan(links.confidence), 1, links.confidence)
    for run in runs[1:]:
        own = np.isin(member[links.b], run)
        known, track, count = united(Pairs(name[origin[links.a[own]]], origin[links.b[own]], votes[own]))
        needed = np.minimum(_ENOUGH_SHARE * np.minimum(compared[known], compared[track]), _ENOUGH_VOTES)
        chosen = heaviest_matching(known, track, count - needed, linker.poll)
        name[track[chosen]] = known[chosen]
    return name[origin]
