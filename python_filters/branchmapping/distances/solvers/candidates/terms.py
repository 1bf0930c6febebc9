"""A cost's terms as the kernels take them, and the range of d over which a cell's candidates compete."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ....runtime.engines import compiled_as, inlined
from ...costs import MAXIMUM, NamedCost


class Terms(NamedTuple):
    """`costs.Term`, with an entry per term in each field."""

    formula: np.ndarray
    weight_a: np.ndarray
    weight_b: np.ndarray
    squared: bool
    delete_factor: float


def terms_of(cost: NamedCost) -> Terms:
    formula, weight_a, weight_b = zip(*cost.terms)
    return Terms(np.array(formula, np.int64), np.array(weight_a), np.array(weight_b), cost.squared, cost.delete_factor)


@inlined
def d_range(formula: int, lowest_a: Any, own_a: Any, lowest_b: Any, own_b: Any) -> tuple[Any, Any]:
    """The least and greatest d, or |d|, for branches that start between the root and the own parent."""
    low, high = lowest_a - _greater(lowest_b, own_b), own_a + _greater(-lowest_b, -own_b)
    if formula <= MAXIMUM:
        return _greater(_greater(low, -high), 0.0), _greater(-low, high)
    return low, high


@compiled_as(lambda a, b: a if a > b else b)
def _greater(a: Any, b: Any) -> Any:
    return np.maximum(a, b)
