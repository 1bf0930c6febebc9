"""Chooses the steps of a sequence to keep, given the error of rebuilding a step between two others."""

from __future__ import annotations

from typing import Callable

import numpy as np

_ROUNDING = 1e-11

#: Takes two steps, and gives the function for the squared error of a step between them.
Rebuild = Callable[[int, int], Callable[[int], float]]


class Spans:
    """The errors between pairs of frames, computed only as far as they are asked for. `fixed` steps always stay."""

    def __init__(self, rebuild: Rebuild, fixed: np.ndarray) -> None:
        self.fixed, self._rebuild = fixed, rebuild
        self._errors: dict[tuple[int, int], dict[int, float]] = {}
        self._open: dict[tuple[int, int], Callable[[int], float]] = {}

    def so_far(self, first: int, last: int) -> float:
        """A lower bound on `total`, and equal to it once nothing is `missing`."""
        return sum(self._errors.get((first, last), {}).values(), 0.0)

    def missing(self, first: int, last: int) -> list[int]:
        known = self._errors.get((first, last), {})
        return [step for step in range(first + 1, last) if step not in known]

    def learn(self, first: int, last: int) -> None:
        """Compute one more error: the one nearest to the middle, which tends to be the largest."""
        span, missing = (first, last), self.missing(first, last)
        if span not in self._open:
            self._open[span] = self._rebuild(first, last)
        step = min(missing, key=lambda step: abs(2 * step - first - last))
        self._errors.setdefault(span, {})[step] = self._open[span](step)
        if len(missing) == 1:
            del self._open[span]

    def total(self, first: int, last: int, bound: float = np.inf) -> float:
        """The sum of the errors between two frames; or any part of it that exceeds `bound`."""
        while self.missing(first, last) and self.so_far(first, last) <= bound:
            self.learn(first, last)
        return self.so_far(first, last)

    def errors(self, frames: list[int]) -> np.ndarray:
        errors = np.zeros(len(self.fixed))
        for span in zip(frames, frames[1:]):
            self.total(*span)
            for step, error in self._errors.get(span, {}).items():
                errors[step] = error
        return errors


def remove_greedily(spans: Spans, count: int, step_done: Callable[[], None]) -> list[list[int]]:
    """The frames after each removal of the one that is missed least, from all steps down to `count`."""
    stages = [list(range(len(spans.fixed)))]
    while len(stages[-1]) > count:
        frames = stages[-1]
        # What each removal adds, as far as it is known. Only the least needs to be known in full.
        triples = [triple for triple in zip(frames, frames[1:], frames[2:]) if not spans.fixed[triple[1]]]
        saved = np.array([spans.so_far(a, b) + spans.so_far(b, c) for a, b, c in triples])
        added = np.array([spans.so_far(a, c) for a, _, c in triples]) - saved
        while True:
            best = int(added.argmin())
            before, frame, after = triples[best]
            if not spans.missing(before, after):
                break
            spans.learn(before, after)
            added[best] = spans.so_far(before, after) - saved[best]
        stages.append([other for other in frames if other != frame])
        step_done()
    return stages


def shift_frames(spans: Spans, frames: list[int]) -> list[int]:
    """Move frames by a step or two while that lowers the error."""
    frames, moved = list(frames), True
    while moved:
        moved = False
        for index in range(1, len(frames) - 1):
            before, frame, after = frames[index - 1 : index + 2]
            bound = (1 - _ROUNDING) * (spans.total(before, frame) + spans.total(frame, after))
            for other in () if spans.fixed[frame] else (frame - 1, frame + 1, frame - 2, frame + 2):
                if before < other < after:
                    left = spans.total(before, other, bound)
                    if left + spans.total(other, after, bound - left) < bound:
                        frames[index], moved = other, True
                        break
    return frames


def best_frames(spans: Spans, count: int) -> list[int]:
    """The optimum: find the cheapest choice under the lower bounds and learn more of it, until all of it is known."""
    steps = len(spans.fixed)
    bound, next_fixed = np.full((steps, steps), np.inf), np.flatnonzero(spans.fixed)
    for first in range(steps - 1):
        for last in range(first + 1, next_fixed[next_fixed > first][0] + 1):
            bound[first, last] = spans.so_far(first, last)
    while True:
        reach, previous = bound[0], []
        for _ in range(count - 2):
            options = reach[:, None] + bound
            previous.append(options.argmin(axis=0))
            reach = options.min(axis=0)
        frames = [steps - 1]
        for before in reversed(previous):
            frames.append(int(before[frames[-1]]))
        frames = [0, *frames[::-1]]
        unknown = [span for span in zip(frames, frames[1:]) if spans.missing(*span)]
        if not unknown:
            return frames
        widest = max(unknown, key=lambda span: len(spans.missing(*span)))
        spans.learn(*widest)
        bound[widest] = spans.so_far(*widest)
