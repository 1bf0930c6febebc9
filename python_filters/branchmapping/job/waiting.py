"""No silent wait: what will take long is announced before it starts, or refused if it is over the time limit."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Sequence
from typing import Callable

from ..distances.planning import estimate_seconds, least_threshold
from ..errors import BranchMappingWarning, InputError
from ..runtime.progress import Report
from ..trees.members import member_runs
from ..trees.merge_tree import MergeTree
from .options import Options

_LONG, _SHORT = 10.0, 5.0  # seconds
_LINKING = 30e-6  # per maximum, when tracking by position
_WATCHED = 2.0  # for how long reading is timed before its end is foretold


class LongWait(BranchMappingWarning):
    """What follows will take long."""


def duration(seconds: float) -> str:
    """Two digits, which is more than an estimate has.

    >>> duration(0.0123), duration(44.4), duration(4000), duration(1e5)
    ('0.012 s', '44 s', '67 min', '28 h')
    """
    size, unit = (1, "s") if seconds < 100 else (60, "min") if seconds < 6000 else (3600, "h")
    return f"{float(f'{seconds / size:.2g}'):g} {unit}"


def announce_comparison(
    trees: Sequence[MergeTree], joins: Sequence[MergeTree], options: Options, ranks: int, matrix: bool, tracking: bool
) -> float:
    """Returns the seconds that the matrix and the tracking, where wanted, are estimated to take."""
    by_position = tracking and options.matching != "topology"
    runs = [run.tolist() for run in member_runs(trees)] if tracking and not by_position else []
    pairs, count = [pair for run in runs for pair in zip(run, run[1:])], len(trees)
    comparison, threads = options.comparison, options.value("threads")

    def seconds_of(both: Sequence[MergeTree]) -> float:
        kinds = filter(None, [both[:count], both[count:]]) if matrix else ()
        shared = sum(estimate_seconds(kind, comparison, threads) for kind in kinds)
        linking = _LINKING * sum(len(tree.leaves) for tree in both[:count]) if by_position else 0.0
        return shared / ranks + linking + estimate_seconds(both[:count], comparison, threads, matrix=False, pairs=pairs)

    def cure(seconds: float) -> str:
        percent = least_threshold([*trees, *joins], lambda simpler: seconds_of(simpler) <= seconds)
        if percent is None or percent == 100:
            return "Take fewer members" + (", or leave the matrix out" if matrix and tracking else "")
        return f"Set a persistence threshold of {percent} % to take under {duration(seconds)}"

    seconds, most = seconds_of([*trees, *joins]), max(len(tree.leaves) for tree in trees)
    _announce(f"Comparing these {count} members of up to {most} features", seconds, options, cure)
    return seconds


def announcing_reading(report: Report, options: Options) -> Report:
    """`report`, which also tells from the first members how long all will take."""
    first: tuple[float, int] | None = None  # the clock starts after a member, which pays for imports too
    is_told = False

    def watching(done: int, total: int) -> None:
        nonlocal first, is_told
        first = first or ((time.monotonic(), done) if done else None)
        if first and not is_told and first[1] < done < total and time.monotonic() - first[0] >= _WATCHED:
            is_told, seconds = True, (time.monotonic() - first[0]) * total / (done - first[1])

            def cure(wanted: float) -> str:
                stride = min(math.ceil(seconds / wanted), max(total // 2, 2)) * options.time_stride
                return f"Take fewer or smaller members, as by a time stride of {stride}"

            _announce(f"Building the trees of these {total} members", seconds, options, cure)
        report(done, total)

    return watching


def _announce(work: str, seconds: float, options: Options, cure: Callable[[float], str]) -> None:
    limit = options.time_limit or math.inf
    if seconds > limit:
        raise InputError(
            f"{work} would take about {duration(seconds)}, over the time limit of {limit:g} s. "
            f"{cure(min(limit, _SHORT))}, or raise the time limit."
        )
    if seconds > _LONG:
        # The time comes first, since ParaView cuts a message short until it is clicked.
        warnings.warn(f"About {duration(seconds)} to wait: {work.lower()}. {cure(_SHORT)}.", LongWait, stacklevel=1)
