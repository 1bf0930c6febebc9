"""The optimal mappings between members, whole or confined to the prominent features."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Callable

import numpy as np

from ...distances.comparison import Comparison
from ...distances.pairwise import MappingCache, Matching, best_matching
from ...trees.merge_tree import MergeTree

#: A mapping costs the product of the trees' sizes. As evidence, it is of whole trees up to the first number of
#: maxima; if either has more, it is of the second number of most persistent ones.
MOST_WHOLE, MOST_PROMINENT = 100, 16


class Mapper:
    """Maps members by their numbers. Afterwards, `cache` holds the mappings of this job and no others."""

    def __init__(
        self, trees: Sequence[MergeTree], comparison: Comparison, confined: bool, cache: MappingCache | None
    ) -> None:
        self.trees, self.comparison, self.confined, self.cache = trees, comparison, confined, cache
        self._used: set[tuple[bytes, bytes, Comparison]] = set()
        self._pruned: dict[int, tuple[MergeTree, np.ndarray]] = {}

    def match(self, a: int, b: int, poll: Callable[[], None]) -> Matching:
        """In the members' own node numbers."""
        poll()
        if not self.confined or max(len(self.trees[k].normal.leaves) for k in (a, b)) <= MOST_WHOLE:
            return self._match(self.trees[a], self.trees[b], poll)
        self._pruned = {k: self._pruned.get(k) or prominent_part(self.trees[k], MOST_PROMINENT) for k in (a, b)}
        (first, nodes_a), (second, nodes_b) = self._pruned[a], self._pruned[b]
        found = self._match(first, second, poll)
        edits = np.hstack([nodes_a[found.edits[:, :2]], nodes_b[found.edits[:, 2:]]])
        leaf_pairs = np.column_stack([nodes_a[found.leaf_pairs[:, 0]], nodes_b[found.leaf_pairs[:, 1]]])
        return dataclasses.replace(found, edits=edits, leaf_pairs=leaf_pairs)

    def _match(self, a: MergeTree, b: MergeTree, poll: Callable[[], None]) -> Matching:
        self._used.add((a.normal.digest, b.normal.digest, self.comparison))
        return best_matching(a, b, self.comparison, None, poll, self.cache)

    def ranks(self, a: int, b: int, matching: Matching) -> tuple[np.ndarray, np.ndarray]:
        """The matched maxima, numbered like `NormalForm.leaves`."""
        forms = self.trees[a].normal, self.trees[b].normal
        rows, columns = (form.leaf_rank[form.owner[nodes]] for form, nodes in zip(forms, matching.leaf_pairs.T))
        return rows, columns

    def tidy(self) -> None:
        if self.cache is not None:
            for outdated in self.cache.keys() - self._used:
                del self.cache[outdated]


def prominent_part(tree: MergeTree, count: int) -> tuple[MergeTree, np.ndarray]:
    """The tree of the `count` most persistent branches, and for its nodes their numbers in `tree`, then -1."""
    form = tree.normal
    # A branch is at most as persistent as the one that it hangs on, and if equally so, it hangs higher in post-order.
    kept = np.lexsort((-form.branch_foot, -form.persistence))[:count]
    saddles = form.parent[form.branch_foot[kept]]
    nodes = np.union1d(form.leaves[kept], saddles[saddles >= 0])
    # Down each branch, a node's parent is the next one kept; that of the last is the saddle that the branch hangs on.
    nodes = nodes[np.argsort(form.elder[nodes], kind="stable")]
    branch = form.elder[nodes]
    is_last = np.diff(branch, append=-1) != 0
    below = np.where(is_last, form.parent[form.branch_foot[form.leaf_rank[branch]]], np.roll(nodes, -1))
    number = np.full(len(form) + 1, len(nodes))
    number[nodes] = np.arange(len(nodes))
    source = form.source[np.append(nodes, -1)]
    part = MergeTree(
        np.append(number[below], -1),
        tree.value[source],
        vertex=tree.tie_rank[source],
        tree_type=tree.tree_type,
        name=tree.name,
    )
    return part, np.append(source, -1)
