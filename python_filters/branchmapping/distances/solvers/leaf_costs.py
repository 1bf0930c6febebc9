"""The extra cost per pair of leaves, for solvers that look it up by node."""

from __future__ import annotations

import numpy as np

from ...trees.normal_form import NormalForm


def by_node(leaf_cost: np.ndarray, a: NormalForm, b: NormalForm) -> np.ndarray:
    """`leaf_cost` with a row and a column for every node, 0 for saddles. An empty one stays empty."""
    if not leaf_cost.size:
        return leaf_cost
    spread = np.zeros((len(a), len(b)))
    spread[np.ix_(a.leaves, b.leaves)] = leaf_cost
    return spread
