"""The assignment line of the sum-form recurrence, for two saddles of more than two children."""

from __future__ import annotations

import numpy as np

from ....runtime.engines import compiled_as, kernel
from ...assignment.dense import best_assignment, pick
from ...costs import power
from ..forest import Forest

_WORTH_GUESSING = 16  # leaves on both saddles


@kernel
def many_matched(forest: Forest, n: int, m: int, squared: bool, block: np.ndarray) -> float:
    """E(n, m) if children are matched in pairs, from E between the children, which is overwritten.

    All pairs but the main one start at these two saddles. If no pair is worth that, the other lines of
    the recurrence win.
    """
    saddles = power(forest.height[n] - forest.height[m], squared)
    above_n = forest.children[forest.first[n] : forest.first[n + 1]]
    above_m = forest.children[forest.first[m] : forest.first[m + 1]]
    _raise_by(block, saddles)
    leaves = (_leaf_count(forest.level, above_n), _leaf_count(forest.level, above_m))
    if min(leaves[0], leaves[1]) < _WORTH_GUESSING:
        leaves = (0, 0)
    total, column_of = best_assignment(block, pick(forest.gone, above_n), pick(forest.gone, above_m), leaves)
    for column in column_of:
        if column >= 0:
            return max(total - saddles, 0.0)
    return np.inf


@kernel
def _leaf_count(level: np.ndarray, nodes: np.ndarray) -> int:
    count = 0
    for node in nodes:
        count += level[node] == 0
    return count


def _raise_by_loops(block: np.ndarray, amount: float) -> None:
    for i in range(block.shape[0]):
        for j in range(block.shape[1]):
            block[i, j] += amount


@compiled_as(_raise_by_loops)
def _raise_by(block: np.ndarray, amount: float) -> None:
    block += amount
