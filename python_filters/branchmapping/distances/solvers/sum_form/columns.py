"""The order of a table row's columns, in which both engines find a saddle's children without a lookup.

A saddle's first child is its largest, the *heavy* one; the others are *light*. Heavy arcs join into paths,
which are laid end to end as *steps*: one for the leaf at the path's top, then one per light child on the
way down to its foot. A row has two halves of one entry per step:

    light[k]   E(n, the light child that joins at step k)
    path[k]    E(n, the node of step k), whose heavy child is the node of the step before

A *wide* saddle, with more than two children, takes several steps and is the node of the last. Paths are
grouped into *stages*, each after those of the paths that hang off it.

For vector code a stage is cut into one stretch per lane, and these are interleaved. So the step before
lies in the same lane of the vector before; or, for the stage's first vector, a lane earlier in its last.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....runtime.engines import inlined, kernel
from ..forest import Forest, aligned_empty

_MOST_STAGES = 64  # a path of stage s has more than 2 ** s nodes above its foot


class Columns(NamedTuple):
    """Heights and prices are infinite where they do not apply, so no line of the recurrence needs a case."""

    begin: int  #: the forest's first node that has a column
    place: np.ndarray  #: by node, counted from `begin`: its column
    leaf_height: np.ndarray  #: by column
    binary_height: np.ndarray  #: by step: the height of a saddle of two children
    heavy_rest: np.ndarray  #: by step: the price of going on into the step before
    light_rest: np.ndarray  #: by step: the price of going on into the light child
    wide: np.ndarray  #: the wide saddles, as nodes of the forest
    stage_steps: np.ndarray  #: stage s has the steps stage_steps[s] to stage_steps[s + 1] - 1
    stage_feet: np.ndarray  #: and likewise these entries of `foot` and `hung_at`
    foot: np.ndarray  #: the column of each light child that is a saddle, on its own path
    hung_at: np.ndarray  #: and its column in the light half


@kernel
def lay_out(forest: Forest, begin: int, end: int, lanes: int) -> Columns:
    """The columns for the whole trees of the nodes `begin` to `end` - 1, from the last step to the first."""
    first, children, height, rest = forest.first, forest.children, forest.height, forest.rest
    stage, stage_steps, stage_feet, wide_count = _stages(forest, begin, end, lanes)
    steps, feet = stage_steps[-1], stage_feet[-1]
    place, wide = _integers(end - begin, -1), _integers(wide_count, 0)
    leaf_height, binary_height = _never(2 * steps, lanes), _never(steps, lanes)
    heavy_rest, light_rest = _never(steps, lanes), _never(steps, lanes)
    foot, hung_at = _integers(feet, 0), _integers(feet, 0)
    next_step, next_foot = _integers(len(stage_steps), 0), _integers(len(stage_steps), 0)
    for s in range(len(stage_steps) - 1):
        next_step[s], next_foot[s] = stage_steps[s + 1] - 1, stage_feet[s]
    for m in range(end - 1, begin - 1, -1):
        s, in_light_half, degree = stage[m - begin], place[m - begin], first[m + 1] - first[m]
        if degree == 0 and in_light_half >= 0:
            leaf_height[in_light_half] = height[m]
            continue
        step = next_step[s]
        place[m - begin] = steps + step
        if in_light_half >= 0:
            foot[next_foot[s]], hung_at[next_foot[s]] = steps + step, in_light_half
            next_foot[s] += 1
        if degree == 0:
            leaf_height[steps + step] = height[m]
            step = _step_before(step, stage_steps[s], stage_steps[s + 1], lanes)
        elif degree == 2:
            binary_height[step] = height[m]
        else:
            wide_count -= 1
            wide[wide_count] = m
        for rank in range(degree - 1, 0, -1):
            heavy, light = children[first[m]], children[first[m] + rank]
            stage[heavy - begin], heavy_rest[step] = s, rest[heavy] if rank == 1 else 0.0
            place[light - begin], light_rest[step] = step, rest[light]
            step = _step_before(step, stage_steps[s], stage_steps[s + 1], lanes)
        next_step[s] = step
    return Columns(
        begin, place, leaf_height, binary_height, heavy_rest, light_rest, wide, stage_steps, stage_feet, foot, hung_at
    )


@inlined
def _step_before(step: int, stage_begin: int, stage_end: int, lanes: int) -> int:
    return step - lanes if step - lanes >= stage_begin else step - lanes + stage_end - stage_begin - 1


@kernel
def _stages(forest: Forest, begin: int, end: int, lanes: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """Each node's stage if it were the foot of its path; the stages' bounds; and how many saddles are wide."""
    first, children = forest.first, forest.children
    stage, length = _integers(end - begin, 0), _integers(end - begin, 1)
    stage_steps, stage_feet = _integers(_MOST_STAGES, 0), _integers(_MOST_STAGES, 0)
    stages = wide_count = 0
    for m in range(begin, end):
        degree = first[m + 1] - first[m]
        if degree == 0:
            continue
        heavy = children[first[m]] - begin
        stage[m - begin], length[m - begin] = stage[heavy], length[heavy] + degree - 1
        wide_count += degree > 2
        for rank in range(1, degree):
            light = children[first[m] + rank] - begin
            if length[light] > 1:
                stage[m - begin] = max(stage[m - begin], stage[light] + 1)
                stage_steps[stage[light] + 1] += length[light]
                stage_feet[stage[light] + 1] += 1
    top = end - 1
    while top >= begin:
        stage_steps[stage[top - begin] + 1] += length[top - begin]
        stages = max(stages, stage[top - begin] + 1)
        top -= forest.size[top]
    for s in range(stages):
        stage_steps[s + 1] = stage_steps[s] + (stage_steps[s + 1] + lanes - 1) // lanes * lanes
        stage_feet[s + 1] += stage_feet[s]
    return stage, stage_steps[: stages + 1], stage_feet[: stages + 1], wide_count


# NumPy's own `full` takes Numba much longer to compile.
@kernel
def _integers(count: int, value: int) -> np.ndarray:
    array = np.empty(count, np.int64)
    array.fill(value)
    return array


@kernel
def _never(count: int, lanes: int) -> np.ndarray:
    array = aligned_empty(count // lanes, lanes)
    array.fill(np.inf)
    return array
