"""The members of a summary: checked, of one type, and in an order that does not depend on the caller's."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...trees.members import comparable, member_label
from ...trees.merge_tree import MergeTree


class Roster:
    """`trees` are sorted by content: `trees[k]` is the caller's `given[k]`, and the caller's i is `trees[place[i]]`."""

    def __init__(self, trees: Iterable[MergeTree]) -> None:
        listed = [trees] if isinstance(trees, MergeTree) else list(trees)
        members = comparable(listed * 2)[:1] if len(listed) == 1 else comparable(listed)
        self.tree_type = next((tree.tree_type for tree in members if tree.value_range), members[0].tree_type)
        self.sign = 1.0 if self.tree_type == "split" else -1.0
        self.members = [tree if tree.tree_type == self.tree_type else self._retyped(tree) for tree in members]
        self.given = np.array(sorted(range(len(members)), key=lambda index: _content(self.members[index])))
        self.place = np.argsort(self.given)
        self.trees = [self.members[index] for index in self.given]
        self.period = members[0].period
        axes = {None if tree.position is None else tree.position.shape[1] for tree in members}
        self.has_positions = len(axes) == 1 and None not in axes
        for index, tree in enumerate(members if self.has_positions else ()):
            if tree.period is not self.period and not np.array_equal(tree.period, self.period):  # type: ignore[arg-type]
                raise InputError(
                    f"The positions of {member_label(tree, index)} have the period {tree.period}, but those of "
                    f"{member_label(members[0], 0)} have {self.period}. Give members of one domain."
                )

    def __len__(self) -> int:
        return len(self.trees)

    def tree(self, parent: np.ndarray, height: np.ndarray, **options: Any) -> MergeTree:
        """A tree of the members' type, from heights that rise toward the leaves."""
        return MergeTree(parent, self.sign * height + 0.0, tree_type=self.tree_type, **options)

    def weights(self, given: ArrayLike | None) -> np.ndarray:
        """The caller's weights in the order of `trees`, with the sum 1."""
        try:
            weights = np.ones(len(self)) if given is None else np.array(given, float)
        except (TypeError, ValueError):
            weights = np.empty(0)
        if weights.shape != (len(self),) or not (np.isfinite(weights).all() and weights.min() >= 0 and weights.any()):
            raise InputError(
                f"The weights do not fit. Give one finite number >= 0 for each of the {len(self)} members, not all 0."
            )
        weights = weights[self.given] / weights.max()
        return weights / weights.sum()

    def _retyped(self, constant: MergeTree) -> MergeTree:
        kept = {name: getattr(constant, name) for name in ("vertex", "name", "fields", "period")}
        return MergeTree(constant.parent, constant.value, constant.position, tree_type=self.tree_type, **kept)


def _content(tree: MergeTree) -> tuple[Any, ...]:
    """Unlike a digest, this keeps its order when the values are rescaled."""
    form = tree.normal
    places = [] if tree.position is None else tree.position[form.source].tolist()
    return len(form), form.parent.tolist(), form.end_heights.tolist(), places


def checked_count(count: object, what: str, least: int, members: int) -> int:
    if isinstance(count, bool) or not isinstance(count, (int, np.integer)) or not least <= count <= members:
        raise InputError(f"{count!r} {what} were asked of {members} members. Ask for {least} to {members}.")
    return int(count)
