"""The optimal mappings between members, whole or confined to the prominent features."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Callable

import numpy as np

from ...distances.comparison import Comparison
from ...distances.pairwise import MappingCache, Matching, best_matching
from ...distances.speeds import saved_on_mapping
from ...runtime.engines import engine_for_many_calls
from ...trees.merge_tree import MergeTree

#: A mapping costs the product of the trees' sizes. As evidence, it is of whole trees up to the first number of
#: maxima; if either has more, it is of the second number of most persistent ones.
MOST_WHOLE, MOST_PROMINENT = 100, 16


class Mapper:
    """Maps members by their numbers. Afterwards, `cache` holds the mappings of this job and no others."""

    def __init__(
        self, trees: Sequence[MergeTree], comparison: Comparison, confined: bool, cache: MappingCache | None
    ) -> None:
        leaves = (len(tree.normal.leaves) for tree in trees)
        sizes = (2 * (MOST_PROMINENT if confined and count > MOST_WHOLE else count) for count in leaves)
        saved = sum(saved_on_mapping(nodes, comparison) for nodes in sizes)
        self.comparison = replace(comparison, engine=engine_for_many_calls("mappings", saved, comparison.engine))
        self.trees, self.confined, self.cache = trees, confined, cache
        self._used: set[tuple[bytes, bytes, Comparison]] = set()
        self._last_confined: dict[int, MergeTree] = {}

    def match(self, a: int, b: int, poll: Callable[[], None]) -> Matching:
        poll()
        first, second = self.trees[a], self.trees[b]
        if self.confined and max(len(first.normal.leaves), len(second.normal.leaves)) > MOST_WHOLE:
            self._last_confined = {k: self._last_confined.get(k) or _prominent(self.trees[k]) for k in (a, b)}
            first, second = self._last_confined[a], self._last_confined[b]
        self._used.add((self.comparison.key(first), self.comparison.key(second), self.comparison))
        return best_matching(first, second, self.comparison, None, poll, self.cache)

    def ranks(self, a: int, b: int, matching: Matching) -> tuple[np.ndarray, np.ndarray]:
        """The matched maxima, numbered like `NormalForm.leaves`."""
        forms = self.trees[a].normal, self.trees[b].normal
        rows, columns = (form.leaf_rank[form.owner[nodes]] for form, nodes in zip(forms, matching.leaf_pairs.T))
        return rows, columns

    def tidy(self) -> None:
        if self.cache is not None:
            for outdated in self.cache.keys() - self._used:
                del self.cache[outdated]


def _prominent(tree: MergeTree) -> MergeTree:
    most = min(MOST_PROMINENT, tree.max_features or MOST_PROMINENT)
    return tree.simplified(*tree.thresholds, absolute_threshold=tree.absolute_threshold, max_features=most)
