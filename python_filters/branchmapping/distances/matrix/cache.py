"""Distances that are kept from one matrix to the next."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...trees.merge_tree import MergeTree
from ..comparison import Comparison


class MatrixCache:
    """Remembers the last matrix, so that the next call computes only the pairs with a new tree."""

    def __init__(self) -> None:
        self._comparison: Comparison | None = None
        self._row_of: dict[bytes, int] = {}
        self._matrix = np.empty((0, 0))

    def recall(self, trees: Sequence[MergeTree], comparison: Comparison) -> tuple[np.ndarray, np.ndarray]:
        """Which of `trees` are known, and the distances among those."""
        row_of = self._row_of if comparison == self._comparison else {}
        rows = np.array([row_of.get(comparison.key(tree), -1) for tree in trees])
        return rows >= 0, self._matrix[np.ix_(rows[rows >= 0], rows[rows >= 0])]

    def keep(self, trees: Sequence[MergeTree], comparison: Comparison, matrix: np.ndarray) -> None:
        self._comparison, self._matrix = comparison, matrix.copy()
        self._row_of = {comparison.key(tree): row for row, tree in enumerate(trees)}
