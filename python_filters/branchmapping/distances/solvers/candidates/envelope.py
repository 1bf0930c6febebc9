"""Which of a cell's candidates can be the best for some d, in vector code for Numba.

A vector holds a candidate's value A + formula(x, d) at seven samples across the range of d, and at the
cell's own d. The difference of two candidates is monotone in d, so one that is no better than a rival
at two neighbouring samples is no better anywhere in the gap between them. A candidate stays if it is the
best at a sample, or if no single rival shuts it out of some gap; crowds.py does more if many do.
Sets of lanes and of gaps are bit masks; gap k lies between the samples k and k + 1.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ....runtime.engines import inlined, kernel
from ..forest import aligned_empty
from ..free_solver import LANES
from ..lanes import WIDTH, below, from_on, lane, least, load, lowest_bit, spread, store, where
from .crowds import Crowd, Gap, crowd_size, thin_out

OWN_LANE = LANES - 1
_GAPS = LANES - 2
_ALL_LANES, _ALL_GAPS = 2**LANES - 1, 2**_GAPS - 1
_FRACTIONS = np.append(np.linspace(0, 1, LANES - 1), 0)


class Samples(NamedTuple):
    formula: int
    squared: bool
    d: Any


class Envelope(NamedTuple):
    """By sample, among the candidates so far."""

    best: Any
    rival_before: Any  #: the value here of the one that is best at the sample before
    rival_after: Any


class Contenders(NamedTuple):
    """The candidates that were not shut out when they came."""

    x: np.ndarray
    added: np.ndarray
    values: np.ndarray  #: a vector each
    doubtful: np.ndarray  #: the places of those that are best at no sample
    gaps: np.ndarray  #: for each of these, where it may be best


class Duels(NamedTuple):
    """By gap, the doubtful contenders in it."""

    size: np.ndarray
    doubt: np.ndarray
    before: np.ndarray  #: their values at the sample before the gap
    after: np.ndarray


class Workspace(NamedTuple):
    contenders: Contenders
    duels: Duels
    x: np.ndarray  #: this and the following are by entry of a gap with a crowd
    added: np.ndarray
    entries: np.ndarray
    spare: np.ndarray


@kernel
def workspace_for(count: int) -> Workspace:
    values, shape = aligned_empty(count, LANES), (_GAPS, count + LANES)
    contenders = Contenders(
        np.empty(count), np.empty(count), values, np.empty(count, np.int64), np.empty(count, np.int64)
    )
    duels = Duels(np.zeros(_GAPS, np.int64), np.empty(shape, np.int64), np.empty(shape), np.empty(shape))
    return Workspace(
        contenders, duels, np.empty(count), np.empty(count), np.empty(count, np.int64), np.empty(count, np.int64)
    )


@inlined
def across(low: float, high: float, own: float) -> Any:
    fractions = load(WIDTH, _FRACTIONS, 0)
    between = (spread(WIDTH, 1.0) - fractions) * low + fractions * high
    return where(1 << OWN_LANE, spread(WIDTH, own), between)


@inlined
def no_envelope() -> Envelope:
    never = spread(WIDTH, np.inf)
    return Envelope(never, never, never)


@inlined
def _open_gaps(envelope: Envelope, values: Any) -> int:
    return below(values, envelope.rival_before) >> 1 & below(values, envelope.rival_after) & _ALL_GAPS


@inlined
def offer(
    envelope: Envelope, contenders: Contenders, count: int, x: float, added: float, values: Any
) -> tuple[Envelope, int]:
    """The envelope and the number of contenders after one more candidate. It takes no branch."""
    place, wins = np.uint64(count), below(values, envelope.best)
    contenders.x[place], contenders.added[place] = x, added
    store(contenders.values, count, values)
    lowered = Envelope(
        least(values, envelope.best),
        where(wins << 1, values, envelope.rival_before),
        where(wins >> 1, values, envelope.rival_after),
    )
    return lowered, count + (wins | _open_gaps(envelope, values) != 0)


@inlined
def prune(
    samples: Samples,
    envelope: Envelope,
    workspace: Workspace,
    count: int,
    may_repeat: bool,
    x: np.ndarray,
    added: np.ndarray,
    end: int,
) -> int:
    """Write the contenders that stay to `x` and `added` from `end` on, and return the new end.

    Unless they `may_repeat`, a few doubtful ones all stay: they do not multiply, and cost less than duels.
    """
    contenders, unclaimed, doubts = workspace.contenders, _ALL_LANES, 0
    for place in range(np.uint64(count)):
        values = load(WIDTH, contenders.values, place)
        wins = unclaimed & ~below(envelope.best, values)
        gaps = _open_gaps(envelope, values)
        x[np.uint64(end)], added[np.uint64(end)] = contenders.x[place], contenders.added[place]
        contenders.doubtful[np.uint64(doubts)], contenders.gaps[np.uint64(doubts)] = place, gaps
        unclaimed &= ~wins
        end += wins != 0
        doubts += (wins == 0) & (gaps != 0)
    crowd = crowd_size(samples.formula, samples.squared)
    if doubts > (1 if may_repeat else crowd):
        _enter_duels(contenders, doubts, workspace.duels)
        for gap in range(np.uint64(_GAPS)):
            if workspace.duels.size[gap] < crowd:
                _fight(workspace.duels, gap, contenders.gaps)
            else:
                end = _thin_out(samples, workspace, gap, x, added, end)
    for doubt in range(np.uint64(doubts)):
        own = np.uint64(contenders.doubtful[doubt])
        x[np.uint64(end)], added[np.uint64(end)] = contenders.x[own], contenders.added[own]
        end += contenders.gaps[doubt] != 0
    return end


@inlined
def _enter_duels(contenders: Contenders, doubts: int, duels: Duels) -> None:
    for doubt in range(np.uint64(doubts)):
        gaps, values = contenders.gaps[doubt], from_on(WIDTH, contenders.values, contenders.doubtful[doubt])
        while gaps:
            gap = np.uint64(lowest_bit(gaps))
            entry = np.uint64(duels.size[gap])
            duels.doubt[gap, entry], duels.size[gap] = doubt, duels.size[gap] + 1
            duels.before[gap, entry], duels.after[gap, entry] = values[gap], values[gap + np.uint64(1)]
            gaps &= gaps - 1


@inlined
def _fight(duels: Duels, gap: int, gaps: np.ndarray) -> None:
    """Take the gap from each contender in it that another is as good as at both ends. Of equals the first stays."""
    count, duels.size[gap] = duels.size[gap], 0
    row = gap * duels.before.shape[1]
    before, after = from_on((0,), duels.before, row), from_on((0,), duels.after, row)
    for entry in range(count):
        own_before, own_after, beaten = spread(WIDTH, before[entry]), spread(WIDTH, after[entry]), 0
        for k in range((count + LANES - 1) // LANES):
            others_before, others_after = load(WIDTH, before, k), load(WIDTH, after, k)
            ahead = below(own_before, others_before) | below(own_after, others_after)
            behind = below(others_before, own_before) | below(others_after, own_after)
            beaten |= ~ahead & (behind | _first_lanes(entry - k * LANES)) & _first_lanes(count - k * LANES)
        gaps[np.uint64(duels.doubt[gap, entry])] &= ~(np.int64(beaten != 0) << gap)


@inlined
def _thin_out(samples: Samples, workspace: Workspace, gap: int, x: np.ndarray, added: np.ndarray, end: int) -> int:
    """Take the gap from all contenders in it, and write those that stay at once, so that they are in order."""
    contenders, duels = workspace.contenders, workspace.duels
    count, duels.size[gap] = duels.size[gap], 0
    for entry in range(count):
        place = contenders.doubtful[duels.doubt[gap, entry]]
        workspace.x[entry], workspace.added[entry] = contenders.x[place], contenders.added[place]
    ends = Gap(samples.formula, samples.squared, lane(samples.d, gap), lane(samples.d, gap + np.uint64(1)))
    crowd = Crowd(workspace.x, workspace.added, duels.before[gap], duels.after[gap])
    for entry in thin_out(ends, crowd, count, workspace.entries, workspace.spare):
        if contenders.gaps[duels.doubt[gap, entry]]:  # otherwise an earlier gap has written it
            x[end], added[end], contenders.gaps[duels.doubt[gap, entry]] = crowd.x[entry], crowd.added[entry], 0
            end += 1
    for entry in range(count):
        contenders.gaps[duels.doubt[gap, entry]] &= ~(1 << np.int64(gap))
    return end


@inlined
def _first_lanes(count: int) -> int:
    return (1 << min(max(count, 0), LANES)) - 1
