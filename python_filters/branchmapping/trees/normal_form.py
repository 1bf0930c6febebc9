"""The form in which trees are compared: simplified, upright, and numbered by content alone."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .branches import Branches
from .pointers import depths, follow


@dataclass(frozen=True, eq=False)
class NormalForm:
    """A tree of leaves and true saddles, in post-order with the larger subtree first.

    The root is no node here: it is the lower end of the last node's arc. Heights rise toward the
    leaves, so they are a join tree's values negated.
    """

    parent: np.ndarray  #: -1 for the last node
    height: np.ndarray
    base: np.ndarray  #: height of the lower end of each node's arc
    degree: np.ndarray  #: number of children
    children: np.ndarray  #: the children of node 0, of node 1, ...
    elder: np.ndarray  #: the highest leaf above each node
    source: np.ndarray  #: the caller's number of each node, then of the root (so `source[-1]` is the root)
    owner: np.ndarray  #: for each of the caller's nodes, the node here whose arc absorbed its arc

    def __len__(self) -> int:
        return len(self.parent)

    @cached_property
    def end_heights(self) -> np.ndarray:
        """`height`, then the root's, so that it can be indexed like `source`."""
        return np.append(self.height, self.base[-1])

    @cached_property
    def leaves(self) -> np.ndarray:
        return np.flatnonzero(self.degree == 0)

    @cached_property
    def leaf_source(self) -> np.ndarray:
        """The caller's number of each of `leaves`."""
        return self.source[self.leaves]

    @cached_property
    def leaf_rank(self) -> np.ndarray:
        """For each leaf, its place in `leaves`."""
        return np.cumsum(self.degree == 0) - 1

    @cached_property
    def child_lists(self) -> list[list[int]]:
        children, ends = self.children.tolist(), np.cumsum(self.degree).tolist()
        return [children[start:end] for start, end in zip([0, *ends], ends)]

    @cached_property
    def branch_foot(self) -> np.ndarray:
        """For each of `leaves`, the lowest node whose arc lies on its elder-rule branch."""
        feet = np.flatnonzero((self.parent < 0) | (self.elder[self.parent] != self.elder))
        return feet[np.argsort(self.elder[feet])]

    @cached_property
    def persistence(self) -> np.ndarray:
        """The elder-rule persistence of each of `leaves`."""
        return self.height[self.leaves] - self.base[self.branch_foot]

    @cached_property
    def digest(self) -> bytes:
        """Equal for trees of the same shape and heights, which all distances treat alike."""
        return hashlib.sha256(self.parent.tobytes() + self.height.tobytes() + self.base.tobytes()).digest()


def normalise(
    parent: np.ndarray,
    height: np.ndarray,
    tie_rank: np.ndarray,
    branches: Branches,
    surviving: np.ndarray,
    min_saddle_gap: float,
) -> NormalForm:
    """Drop the branches that are not `surviving`, merge saddles up to the absolute gap, then renumber."""
    nodes, below, absorber = _prune(parent, surviving[branches.of_node])
    elder, height_of = branches.leaves[branches.of_node[nodes]], height[nodes]
    children, merged_into = _merge_saddles(
        below.tolist(), height_of.tolist(), (elder == nodes).tolist(), min_saddle_gap
    )
    order = _canonical_order(children, height_of, height[elder].tolist(), tie_rank[elder].tolist())

    number = np.empty(len(nodes), np.int64)
    number[order] = np.arange(len(order))
    owner = number[merged_into][absorber]
    new_degree = np.array([len(children[node]) for node in order], np.int64)
    new_children = number[[child for node in order for child in children[node]]]
    new_parent = np.full(len(order), -1, np.int64)
    new_parent[new_children] = np.repeat(np.arange(len(order)), new_degree)
    source = np.append(nodes[order], parent.argmin())
    return NormalForm(
        parent=new_parent,
        height=height[source[:-1]],
        base=height[source[new_parent]],
        degree=new_degree,
        children=new_children,
        elder=owner[elder[order]],
        source=source,
        owner=owner,
    )


def _prune(parent: np.ndarray, survives: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The surviving leaves and forks, by depth; and as places among them, their parents and each node's absorber.

    All in vectors, since a noisy field has a million nodes for the dozen that stay.
    """
    upper = np.flatnonzero(survives & (parent >= 0))
    lower = parent[upper]
    is_kept = survives & (np.bincount(lower, minlength=len(parent)) != 1)
    kept = np.flatnonzero(is_kept)
    # A dropped node points down, and a survivor with one child points up.
    toward = parent.copy()
    toward[lower] = upper
    toward[kept] = kept
    absorber = (np.cumsum(is_kept) - 1)[follow(toward)]
    below, is_foot = np.full(len(kept), -1), is_kept[lower]
    below[absorber[upper[is_foot]]] = absorber[lower[is_foot]]
    order = np.argsort(depths(below, np.bincount(absorber[survives])), kind="stable")
    place = np.full(len(kept) + 1, -1)
    place[order] = np.arange(len(kept))
    return kept[order], place[below[order]], place[absorber]


def _merge_saddles(
    parent: list[int], height: list[float], is_leaf: list[bool], min_gap: float
) -> tuple[dict[int, list[int]], list[int]]:
    """The children of the nodes that stay, lowest first, and the node that each is merged into."""
    children: dict[int, list[int]] = {0: []}
    owner = list(range(len(parent)))
    for node, below in enumerate(parent[1:], 1):
        if not is_leaf[node] and height[node] - height[below] <= min_gap:
            owner[node] = owner[below]
        else:
            children[node] = []
            children[owner[below]].append(node)
    return children, owner


def _canonical_order(
    children: dict[int, list[int]], height: np.ndarray, peak: list[float], tie_rank: list[int]
) -> list[int]:
    """Sort each node's children by content, and list the nodes in post-order."""
    # Hashing the bits, since Python gives the floats -1 and -2 one hash.
    bits = height.view(np.int64).tolist()
    key: dict[int, tuple[int, float, int, int]] = {}
    for node in reversed(children):
        above = children[node]
        above.sort(key=key.__getitem__, reverse=True)
        size, content = 1, bits[node]
        for child in above:
            size += key[child][0]
            content = hash((content, key[child][2]))
        key[node] = (size, peak[node], content, tie_rank[node])
    order, pending = [], [next(iter(children))]
    while pending:
        order.append(pending.pop())
        pending += children[order[-1]]
    return order[::-1]
