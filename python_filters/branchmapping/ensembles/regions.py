"""Brings a summary back to the samples of the members' fields."""

from __future__ import annotations

import warnings

import numpy as np
from numpy.typing import ArrayLike

from ..errors import BranchMappingWarning, MemoryLimitError, member_error
from ..fields.field_trees import array_field, field_tree
from ..runtime.memory import byte_limit
from ..trees.merge_tree import MergeTree
from .means.ordered_fit import root_first


def arcs_of(tree: MergeTree, field: ArrayLike) -> np.ndarray:
    """For each sample of the array that `tree` was built from, the node whose arc it lies on, or -1."""
    periodic = "" if tree.period is None else "".join(axis for axis, length in zip("xyz", tree.period) if length)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BranchMappingWarning)  # building `tree` gave them
        whole, arcs = field_tree(array_field(field, tree.name, periodic), tree.tree_type, tree.name)
    form = tree.normal
    tips = np.setdiff1d(np.arange(len(whole.parent)), whole.parent)
    tip_at = dict(zip(np.asarray(whole.vertex)[tips].tolist(), tips.tolist()))
    vertices = [-1] if tree.vertex is None else tree.vertex[form.leaf_source].tolist()
    leaves = [tip_at.get(vertex, -1) for vertex in vertices]
    if min(leaves) < 0 or (whole.value[leaves] != tree.value[form.leaf_source]).any():
        raise member_error(tree.name, "the tree was not built from this field. Give the array that it was read from.")

    # Where the ways down from two of the tree's nodes meet, the arc of their lowest common ancestor begins.
    owner, parent, below = [-1] * len(whole.parent), whole.parent.tolist(), form.parent.tolist()
    for leaf, node in zip(leaves, form.leaves.tolist()):
        owner[leaf] = node
    order = root_first(whole.parent)
    for node in reversed(order[1:]):
        ours, theirs = owner[node], owner[parent[node]]
        while min(ours, theirs) >= 0 and ours != theirs:
            ours, theirs = below[min(ours, theirs)], max(ours, theirs)
        owner[parent[node]] = max(ours, theirs)
    for node in order[1:]:
        owner[node] = owner[parent[node]] if owner[node] < 0 else owner[node]
    return np.append(form.source[owner], -1)[arcs()].reshape(np.shape(field))


class Shares:
    """In what share of the members each sample belongs to a feature. The arrays have the shape of a field.

    Few features reach any one sample, so each sample has a short list of them, with their counts.
    """

    def __init__(self, shape: tuple[int, ...], memory_limit: float | None = None) -> None:
        self.shape, self._limit, self._members = shape, byte_limit(memory_limit), 0
        self._lists: list[tuple[np.ndarray, np.ndarray]] = []

    def add(self, features: np.ndarray) -> None:
        """One more member: the feature of each sample, or -1."""
        self._members += 1
        self._enter(features.ravel(), np.broadcast_to(np.int32(1), features.size))

    def merge(self, other: Shares) -> None:
        """All of the other's members too."""
        self._members += other._members
        for features, counts in other._lists:
            self._enter(features, counts)

    def _enter(self, features: np.ndarray, counts: np.ndarray) -> None:
        waiting, place = np.flatnonzero(features >= 0), 0
        while len(waiting):
            if place == len(self._lists):
                self._lengthen(features.size)
            feature, count = self._lists[place]
            fits = (feature[waiting] == features[waiting]) | (feature[waiting] < 0)
            feature[waiting[fits]] = features[waiting[fits]]
            count[waiting[fits]] += counts[waiting[fits]]
            waiting, place = waiting[~fits], place + 1

    def of(self, feature: int) -> np.ndarray:
        """The share of the members in which a sample belongs to this node of the supertree."""
        return self._share([np.where(listed == feature, count, 0) for listed, count in self._lists])

    @property
    def any_feature(self) -> np.ndarray:
        """The share of the members in which a sample belongs to some feature."""
        return self._share([count for _, count in self._lists])

    def likeliest(self) -> tuple[np.ndarray, np.ndarray]:
        """The feature that a sample belongs to most often, or -1; and its share."""
        best, most = np.full(self.shape, -1, np.int32).ravel(), np.zeros(self.shape, np.int32).ravel()
        for feature, count in self._lists:
            better = (count > most) | ((count == most) & (feature < best))
            best[better], most[better] = feature[better], count[better]
        return best.reshape(self.shape), self._share([most])

    def _share(self, counts: list[np.ndarray]) -> np.ndarray:
        return sum(counts, np.zeros(self.shape).ravel()).reshape(self.shape) / self._members

    def _lengthen(self, samples: int) -> None:
        if 8 * samples * (len(self._lists) + 1) > self._limit:
            raise MemoryLimitError(
                f"Counting the features at {samples} samples would take over the limit of {self._limit / 1e9:g} GB. "
                "Raise the persistence threshold, or the memory limit."
            )
        self._lists.append((np.full(samples, -1, np.int32), np.zeros(samples, np.int32)))
