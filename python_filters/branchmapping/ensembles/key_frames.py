"""The few steps of a series from which the others can be rebuilt."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..distances.comparison import Comparison
from ..errors import InputError
from ..runtime.progress import Progress
from ..trees.members import comparable, member_runs, member_times
from ..trees.merge_tree import MergeTree
from .frame_search import Spans, best_frames, remove_greedily, shift_frames
from .means.choosing import space_for
from .support.pace import Pace
from .support.roster import Roster, checked_count

_ALWAYS_SEARCHED = 12  # steps
_AFFORDABLE_SPANS = 800  # of small trees
_SMALL_NODES = 300
_NEGLIGIBLE = 1e-7  # of the value range: an error that is only rounding


@dataclass(frozen=True, eq=False)
class KeyFrames:
    """
    Attributes
    ----------
    frames : (count,) ints
        The members that are kept, ascending. The first and last of each run are among them.
    errors : (n,) floats
        Each member's distance from its `rebuilt` tree; 0 for the frames.
    between : (n, 2) ints
        The frames that each member is rebuilt from; for a frame, itself twice.
    times : (n,) floats
    is_optimal : bool
        Whether it is proven that no other frames have a lower `energy`.
    """

    frames: np.ndarray
    errors: np.ndarray
    between: np.ndarray
    times: np.ndarray
    is_optimal: bool
    members: list[MergeTree] = field(repr=False)
    _rebuilt: Callable[[int, int, int], MergeTree] = field(repr=False)

    @property
    def energy(self) -> float:
        """The mean of the squared errors."""
        return float(np.mean(self.errors**2))

    def rebuilt(self, member: int) -> MergeTree:
        """The tree on the `geodesic` between the member's two frames, at its time."""
        first, last = self.between[member].tolist()
        return self._rebuilt(first, last, member)


def key_frames(
    trees: Iterable[MergeTree],
    count: int | None = None,
    method: str = "branch",
    *,
    times: ArrayLike | None = None,
    exhaustive: bool | None = None,
    cost: str | None = None,
    squared: bool = True,
    normalized: bool = False,
    engine: str | None = None,
    memory_limit: float | None = None,
    progress: Progress = None,
) -> KeyFrames:
    """The `count` steps from which the others are best rebuilt along geodesics, by the sum of squared errors.

    Parameters
    ----------
    count : int
        By default at the knee of the error's curve, where further frames stop paying.
    times : (n,) floats
        They must rise within each run. By default the members' own, or else their numbers.
    exhaustive : bool
        Whether to find the proven optimum; by default for up to 40 steps, or fewer of large trees.
        Otherwise frames are removed greedily and then shifted. The other options are those of `barycenter`.

    >>> key_frames([MergeTree([-1, 0], [0, peak]) for peak in (1, 2, 3, 4, 3, 2)], 3).frames.tolist()
    [0, 3, 5]
    """
    comparison = Comparison(method, cost, squared, normalized, engine=engine, memory_limit=memory_limit)
    roster = Roster(comparable(trees))
    runs, pace = member_runs(roster.members), Pace(progress, "key frames", len(roster))
    moments, order = _checked_times(roster.members, runs, times), np.concatenate(runs)
    fixed = np.isin(order, [run[end] for run in runs for end in (0, -1)])
    if count is not None:
        count = checked_count(count, "key frames", int(fixed.sum()), len(roster))
    space = space_for(roster, comparison, 1, pace.poll)

    def share(first: int, last: int, member: int) -> float:
        return float((moments[member] - moments[first]) / (moments[last] - moments[first]))

    def rebuild(first: int, last: int) -> Callable[[int], float]:
        at = space.line(*roster.place[order[[first, last]]])
        return lambda step: space.squares(at(share(*order[[first, last, step]])), roster.place[order[[step]]])[0]

    def rebuilt(first: int, last: int, member: int) -> MergeTree:
        if first == last:
            return roster.members[member]
        return space.tree(space.line(*roster.place[[first, last]])(share(first, last, member)))

    spans = Spans(rebuild, fixed)
    stages = remove_greedily(spans, count or int(fixed.sum()), pace.step)
    frames = stages[-1] if count else _at_knee(spans, stages, max(tree.value_range for tree in roster.trees))
    is_optimal = bool(_is_affordable(roster, runs) if exhaustive is None else exhaustive)
    frames = best_frames(spans, len(frames)) if is_optimal else shift_frames(spans, frames)
    steps, kept = np.argsort(order), np.array(frames)
    between = kept[np.column_stack([np.searchsorted(kept, steps, "right") - 1, np.searchsorted(kept, steps)])]
    errors = np.sqrt(spans.errors(frames))[steps]
    pace.finish()
    space.poll = lambda: None
    is_optimal |= len(frames) in (fixed.sum(), len(fixed))
    return KeyFrames(np.sort(order[frames]), errors, order[between], moments, is_optimal, roster.members, rebuilt)


def _checked_times(trees: list[MergeTree], runs: list[np.ndarray], given: ArrayLike | None) -> np.ndarray:
    try:
        times = member_times(trees) if given is None else np.array(given, float)
    except (TypeError, ValueError):
        times = np.empty(0)
    if (
        times.shape != (len(trees),)
        or not np.isfinite(times).all()
        or any((np.diff(times[run]) <= 0).any() for run in runs)
    ):
        raise InputError(
            f"The times do not fit. Give one for each of the {len(trees)} members, rising within each run."
        )
    return times


def _is_affordable(roster: Roster, runs: list[np.ndarray]) -> bool:
    spans = sum(len(run) * (len(run) - 1) / 2 for run in runs)
    effort = 1 + (np.mean([len(tree.normal) for tree in roster.trees]) / _SMALL_NODES) ** 2
    return bool(len(roster) <= _ALWAYS_SEARCHED or spans * effort <= _AFFORDABLE_SPANS)


def _at_knee(spans: Spans, stages: list[list[int]], scale: float) -> list[int]:
    """The stage whose error lies farthest under the straight line from the fewest frames to all.

    But if half of the steps or more can go without any error, the fewest frames that leave none.
    """
    stages = stages[::-1]
    errors = np.sqrt([spans.errors(frames).mean() for frames in stages])
    exact = stages[int(np.argmax(errors <= _NEGLIGIBLE * scale))]
    if exact is stages[0] or 2 * len(exact) <= len(spans.fixed):
        return exact
    return stages[int(np.argmin(errors / errors[0] + np.linspace(0, 1, len(stages))))]
