"""Trees as the members of a series or ensemble: their names, times and runs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from numbers import Number

import numpy as np

from ..errors import InputError
from .merge_tree import TREE_TYPES, MergeTree

#: The fields that hold a member's time, in order of preference.
TIME_FIELDS = ("TimeValue", "time", "Time", "TIME", "timestep", "TimeStep")
#: The field that tells runs apart.
RUN_FIELD = "RunId"


def member_names(trees: Sequence[MergeTree]) -> list[str]:
    return [tree.name or f"#{index}" for index, tree in enumerate(trees)]


def member_runs(trees: Sequence[MergeTree]) -> list[np.ndarray]:
    """The members of each run, in their order. Runs may be interleaved; without any there is one."""
    runs: dict[object, list[int]] = {}
    for index, tree in enumerate(trees):
        runs.setdefault(tree.fields.get(RUN_FIELD), []).append(index)
    return [np.array(members) for members in runs.values()]


def member_times(trees: Sequence[MergeTree]) -> np.ndarray:
    """The first of `TIME_FIELDS` that rises throughout each run; or else each member's number in its run."""
    runs = member_runs(trees)
    for name in TIME_FIELDS:
        values = [tree.fields.get(name) for tree in trees]
        if all(isinstance(value, Number) for value in values):
            times = np.array(values, float)
            if all((np.diff(times[run]) > 0).all() for run in runs):
                return times
    times = np.empty(len(trees))
    for run in runs:
        times[run] = range(len(run))
    return times


def member_label(tree: MergeTree, index: int) -> str:
    """How messages refer to a member."""
    return f"member {index} ({tree.name!r})" if tree.name else f"member {index}"


def comparable(trees: Iterable[MergeTree]) -> list[MergeTree]:
    """The members as a list, after checking that there are at least two, all of one type."""
    members: list[MergeTree] = [trees] if isinstance(trees, MergeTree) else list(trees)
    for index, tree in enumerate(members):
        if not isinstance(tree, MergeTree):
            raise InputError(
                f"Member {index} is a {type(tree).__name__}, not a MergeTree. Use bm.read or bm.MergeTree."
            )
    if len(members) < 2:
        found = f"only one member, {member_label(members[0], 0)}" if members else "no members"
        raise InputError(f"There is nothing to compare: found {found}. Give at least two trees or fields.")
    if len({tree.tree_type for tree in members}) > 1:
        # A constant tree is of either type.
        first = {tree.tree_type: k for k, tree in reversed(list(enumerate(members))) if tree.value_range}
        if len(first) > 1:
            split, join = (member_label(members[first[kind]], first[kind]) for kind in TREE_TYPES)
            raise InputError(
                f"Split and join trees are mixed: {split} is a split tree, but {join} is a join tree. "
                "Compute all members with one tree type."
            )
    return members
