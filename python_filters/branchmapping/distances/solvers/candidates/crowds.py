"""Prunes a gap between two samples of d that many candidates contend for, as on trees with much fine noise.

Sorted by their values before the gap, those that no single rival shuts out fall in their values after it.
One that loses to both its neighbours at a single d loses to the one on all d before that, and to the other
on all after.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....runtime.engines import inlined, kernel
from ...costs import EUCLIDEAN, PERSISTENCE, formula_value

_PROBES = 4  # tries at finding such a single d; a candidate that survives them only costs time


class Gap(NamedTuple):
    formula: int
    squared: bool
    low: float
    high: float


class Crowd(NamedTuple):
    """By entry."""

    x: np.ndarray
    added: np.ndarray
    before: np.ndarray  #: the value at `Gap.low`
    after: np.ndarray  #: the value at `Gap.high`


@inlined
def crowd_size(formula: int, squared: bool) -> int:
    """From how many contenders on `thin_out` pays, as measured. Of parabolas it drops the most."""
    return 16 if squared and formula == PERSISTENCE else 64


@kernel
def thin_out(gap: Gap, crowd: Crowd, count: int, entries: np.ndarray, spare: np.ndarray) -> np.ndarray:
    """Those of the first `count` entries that stay, in order. The result is a part of `entries` or `spare`."""
    for entry in range(count):
        entries[entry] = entry
    while True:
        runs = _merge_runs(crowd.before, count, entries, spare)
        entries, spare = spare, entries
        if runs == 1:
            break
    # With slopes of 1 alone, whatever wins somewhere wins at an end against each single rival.
    kept, is_curved = 0, gap.squared or gap.formula == EUCLIDEAN
    for new in entries[:count]:
        if kept and crowd.after[entries[kept - 1]] <= crowd.after[new]:
            continue
        if kept and crowd.before[entries[kept - 1]] == crowd.before[new]:
            kept -= 1
        while is_curved and kept >= 2 and _hidden(gap, crowd, entries[kept - 2], entries[kept - 1], new):
            kept -= 1
        entries[kept] = new
        kept += 1
    return entries[:kept]


@inlined
def _merge_runs(key: np.ndarray, count: int, entries: np.ndarray, merged: np.ndarray) -> int:
    """Merge the rising runs two by two, and return how many result. Thinned lists are in order, so these are few."""
    done = runs = 0
    while done < count:
        middle = _run_end(key, count, entries, done)
        left, right, end = done, middle, _run_end(key, count, entries, middle)
        for place in range(done, end):
            from_left = right == end or (left < middle and key[entries[left]] <= key[entries[right]])
            merged[place] = entries[left if from_left else right]
            left, right = left + from_left, right + 1 - from_left
        done, runs = end, runs + 1
    return runs


@inlined
def _run_end(key: np.ndarray, count: int, entries: np.ndarray, begin: int) -> int:
    end = min(begin + 1, count)
    while end < count and not key[entries[end]] < key[entries[end - 1]]:
        end += 1
    return end


@inlined
def _hidden(gap: Gap, crowd: Crowd, left: int, middle: int, right: int) -> bool:
    """Whether `middle` is no better than both its neighbours at some d: best sought where they cross."""
    formula, squared, low, high = gap
    x, added, before, after = crowd
    lead_before, lead_after = before[right] - before[left], after[right] - after[left]
    d = low + (high - low) * (lead_before / (lead_before - lead_after))
    for _ in range(_PROBES):
        value = added[middle] + formula_value(formula, squared, x[middle], d)
        left_wins = added[left] + formula_value(formula, squared, x[left], d) <= value
        right_wins = added[right] + formula_value(formula, squared, x[right], d) <= value
        if left_wins == right_wins:
            return left_wins
        low, high = (d, high) if left_wins else (low, d)
        d = (low + high) / 2
    return False
