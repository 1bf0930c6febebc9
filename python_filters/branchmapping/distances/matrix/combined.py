"""One distance from both the split and the join trees of the members."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...runtime.progress import Progress
from ...trees.members import comparable, member_label
from ...trees.merge_tree import MergeTree
from ..comparison import Comparison
from ..costs import CostFunction
from .all_pairs import compute_matrix


def combined_distance_matrix(
    split_trees: Iterable[MergeTree],
    join_trees: Iterable[MergeTree],
    join_weight: float = 0.5,
    *,
    threads: int | None = None,
    progress: Progress = None,
    method: str = "branch",
    cost: str | CostFunction | None = None,
    squared: bool = True,
    normalized: bool = False,
    lookahead: int = 0,
    arc_label: str = "length",
    engine: str | None = None,
    memory_limit: float | None = None,
) -> np.ndarray:
    """min(2w, 1) · join distances + min(2 - 2w, 1) · split distances, like TTK's mixture coefficient.

    So w = 0 takes the split trees alone, 1 the join trees alone, and 0.5 their sum. The options are those
    of `distance_matrix`. As in TTK, "wasserstein" counts the pair of global extrema, which both trees hold,
    only in the join trees.
    """
    comparison = Comparison(
        method,
        cost,
        squared,
        normalized,
        lookahead=lookahead,
        arc_label=arc_label,
        engine=engine,
        memory_limit=memory_limit,
    )
    parts = weighted_parts(split_trees, join_trees, join_weight, comparison)
    return np.sum([w * compute_matrix(trees, part, threads, progress) for w, trees, part in parts.values()], axis=0)


def weighted_parts(
    split_trees: Iterable[MergeTree], join_trees: Iterable[MergeTree], join_weight: float, comparison: Comparison
) -> dict[str, tuple[float, list[MergeTree], Comparison]]:
    """For each tree type that counts: its weight, its trees, and how to compare them."""
    if not 0 <= join_weight <= 1:
        raise InputError(f"The join weight is {join_weight}. Give 0 (split trees alone) to 1 (join trees alone).")
    trees = {"split": comparable(split_trees), "join": comparable(join_trees)}
    if len(trees["split"]) != len(trees["join"]):
        raise InputError(
            f"There are {len(trees['split'])} split trees but {len(trees['join'])} join trees. "
            "Give both trees of every member, in the same order."
        )
    for kind, members in trees.items():
        for index, tree in enumerate(members):
            if tree.tree_type != kind and tree.value_range:
                raise InputError(f"Among the {kind} trees, {member_label(tree, index)} is none. Swap the two lists.")
    weight = {"split": min(2 - 2 * join_weight, 1), "join": min(2 * join_weight, 1)}
    how = {
        "split": replace(comparison, skip_main=comparison.method == "wasserstein" and join_weight > 0),
        "join": comparison,
    }
    return {kind: (weight[kind], trees[kind], how[kind]) for kind in trees if weight[kind]}
