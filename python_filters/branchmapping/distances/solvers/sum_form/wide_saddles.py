"""The assignment line of the sum-form recurrence, for two saddles of more than two children."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....runtime.engines import compiled_as, inlined, kernel
from ...assignment.dense import best_assignment, pick
from ...costs import power
from ..forest import Forest

_WORTH_GUESSING = 16  # leaves on both saddles

#: Noise in 3D has many saddles of three children, for which trying all subsets beats the Hungarian method.
#: These are the least totals with none, each one, each two and all three matched, before any offer.
NONE_OF_THREE = (0.0, *[np.inf] * 7)


@compiled_as(lambda a, b: a if a < b else b)
def _least(a: Any, b: Any) -> Any:
    return np.minimum(a, b)


@inlined
def offer_to_three(matched: tuple[Any, ...], with_1: Any, with_2: Any, with_3: Any, skip: Any) -> tuple[Any, ...]:
    """Offer one more child of the other saddle to the three, on numbers or on arrays."""
    none, only_1, only_2, only_3, but_1, but_2, but_3, each = matched
    return (
        none + skip,
        _least(only_1 + skip, none + with_1),
        _least(only_2 + skip, none + with_2),
        _least(only_3 + skip, none + with_3),
        _least(but_1 + skip, _least(only_2 + with_3, only_3 + with_2)),
        _least(but_2 + skip, _least(only_1 + with_3, only_3 + with_1)),
        _least(but_3 + skip, _least(only_1 + with_2, only_2 + with_1)),
        _least(_least(each + skip, but_1 + with_1), _least(but_2 + with_2, but_3 + with_3)),
    )


@inlined
def best_of_three(matched: tuple[Any, ...], gone_1: Any, gone_2: Any, gone_3: Any, saddles: Any) -> Any:
    """E(n, m) with two or three pairs, after all offers. Each pair but the main one pays `saddles`."""
    _, _, _, _, but_1, but_2, but_3, each = matched
    return _least(_least(but_1 + gone_1, but_2 + gone_2), _least(but_3 + gone_3, each + saddles)) + saddles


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
