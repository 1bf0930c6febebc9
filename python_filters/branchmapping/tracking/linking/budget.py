"""Refuses a tracking by position that would not fit into memory."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...distances.planning import least_threshold
from ...errors import MemoryLimitError
from ...trees.members import member_label
from ...trees.merge_tree import MergeTree
from .by_position import windows

_BYTES_IN_WINDOW, _BYTES_THROUGHOUT = 1500, 250  # per maximum


def require_memory(trees: Sequence[MergeTree], layouts: Sequence[Sequence[int]], max_gap: int, limit: float) -> None:
    """`layouts` lists the members of each series that is linked, frame by frame."""

    def needed(members: Sequence[MergeTree]) -> float:
        leaves = np.array([len(tree.normal.leaves) for tree in members])
        series = [leaves[list(layout)] for layout in layouts if len(layout)]
        widest = max((own[start:end].sum() for own in series for start, _, _, end in windows(own, max_gap)), default=0)
        return float(_BYTES_IN_WINDOW * widest + _BYTES_THROUGHOUT * sum(own.sum() for own in series))

    if needed(trees) > limit:
        threshold = least_threshold(trees, lambda simpler: needed(simpler) <= limit)
        cure = "Take fewer members" if threshold is None else f"Set a persistence threshold of {threshold} %"
        largest = max(range(len(trees)), key=lambda member: len(trees[member].normal))
        raise MemoryLimitError(
            f"Tracking these {len(trees)} members would take {needed(trees) / 1e9:.3g} GB, over the limit of "
            f"{limit / 1e9:g} GB. The largest is {member_label(trees[largest], largest)}, with "
            f"{len(trees[largest].normal.leaves)} features. {cure}, or raise the memory limit."
        )
