"""Members that are empty or constant: they keep their place, and have no features."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

from ...datasets.member import Member, empty_block
from ...errors import BranchMappingWarning
from ...trees.merge_tree import MergeTree

_MOST_NAMED = 3


def with_blanks(found: Sequence[MergeTree | Member], warn: bool = True) -> list[MergeTree]:
    """A member without data becomes a constant tree at the others' lowest value; highest, among join trees."""
    trees = [tree for tree in found if isinstance(tree, MergeTree)]
    empty = [member for member in found if isinstance(member, Member)]
    if empty and not trees:
        raise empty_block(empty[0].block.place)
    if warn:
        _warn("empty", [member.name for member in empty])
        _warn("constant", [tree.name for tree in trees if not tree.value_range])
    if not empty:
        return trees
    kind = max(trees, key=lambda tree: tree.value_range).tree_type
    floor = min(tree.value.min() for tree in trees) if kind == "split" else max(tree.value.max() for tree in trees)
    return [
        entry
        if isinstance(entry, MergeTree)
        else MergeTree([1, -1], [floor, floor], tree_type=kind, name=entry.name, fields=entry.block.fields)
        for entry in found
    ]


def _warn(state: str, names: list[str]) -> None:
    listed = ", ".join(map(repr, names[:_MOST_NAMED]))
    if len(names) == 1:
        subject = f"Member {listed}" if names[0] else "The member"
        message = f"{subject} is {state}. It keeps its place, and has no features."
    else:
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        message = f"The members {listed}{more} are {state}. They keep their places, and have no features."
    if names:
        warnings.warn(message, BranchMappingWarning, stacklevel=5)
