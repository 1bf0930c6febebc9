"""What is loaded at one time. Files, objects in memory and a filter's inputs all become steps."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Callable, NamedTuple

from ..datasets.member import Block
from ..errors import InputError
from .options import Options


class Step(NamedTuple):
    load: Callable[[], list[Block]]
    name: str
    time: float | None = None
    run: object = None  #: known before loading, for steps of several series or of a table
    files: tuple[Path, ...] = ()
    is_whole: bool = False  #: whether no other step can hold further parts of its members


def chosen_steps(steps: Sequence[Step], options: Options) -> list[Step]:
    """Those in the range and stride, which count within each run."""
    (first, last), stride = options.time_step_range, options.time_stride
    runs: dict[object, list[int]] = {}
    for index, step in enumerate(steps):
        runs.setdefault(step.run, []).append(index)
    chosen = [run[first : last + 1 or None : stride] if stride > 0 else [] for run in runs.values()]
    if not all(chosen):
        raise InputError(
            f"The time step range {first} to {last} with stride {stride} selects nothing. "
            f"Choose steps from 0 to {min(map(len, runs.values())) - 1}, and a stride of 1 or more."
        )
    return [steps[index] for index in sorted(index for run in chosen for index in run)]
