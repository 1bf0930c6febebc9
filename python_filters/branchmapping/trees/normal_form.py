"""The form in which trees are compared: simplified, upright, and numbered by content alone."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np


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
    root_first: np.ndarray,
    tie_rank: np.ndarray,
    min_persistence: float,
    min_saddle_gap: float,
) -> NormalForm:
    """Drop branches and merge saddles up to the two absolute thresholds, then renumber.

    `root_first` lists the nodes with parents before children. Of equally high leaves, the one with
    the greater `tie_rank` is the elder.
    """
    root = int(root_first[0])
    seniority = np.empty(len(parent), np.int64)
    seniority[np.lexsort((tie_rank, height))] = np.arange(len(parent))
    elder = _elder_leaves(parent.tolist(), root_first.tolist(), seniority.tolist())

    foot = (parent >= 0) & (elder[parent] != elder)
    persistence = np.full(len(parent), np.inf)
    persistence[elder[foot]] = height[elder[foot]] - height[parent[foot]]
    survives = persistence[elder] > min_persistence
    degree = np.bincount(parent[survives & (parent >= 0)], minlength=len(parent))

    owner = np.empty(len(parent), np.int64)
    survivors = root_first[survives[root_first]].tolist()
    children, owners = _contract(survivors, parent.tolist(), height.tolist(), degree.tolist(), min_saddle_gap)
    order = _canonical_order(children, height, height[elder].tolist(), tie_rank[elder].tolist())

    number = np.empty(len(parent), np.int64)
    number[order] = np.arange(len(order))
    owner[survivors] = number[[owners[node] for node in survivors]]
    for node in root_first[~survives[root_first]].tolist():
        owner[node] = owner[parent[node]]

    new_degree = np.array([len(children[node]) for node in order], np.int64)
    new_children = number[[child for node in order for child in children[node]]]
    new_parent = np.full(len(order), -1, np.int64)
    new_parent[new_children] = np.repeat(np.arange(len(order)), new_degree)
    source = np.array([*order, root], np.int64)
    return NormalForm(
        parent=new_parent,
        height=height[source[:-1]],
        base=height[source[new_parent]],
        degree=new_degree,
        children=new_children,
        elder=number[elder[source[:-1]]],
        source=source,
        owner=owner,
    )


def _elder_leaves(parent: list[int], root_first: list[int], seniority: list[int]) -> np.ndarray:
    elder = [-1] * len(parent)
    for node in reversed(root_first):
        if elder[node] < 0:
            elder[node] = node
        below = parent[node]
        if below >= 0 and (elder[below] < 0 or seniority[elder[node]] > seniority[elder[below]]):
            elder[below] = elder[node]
    return np.array(elder, np.int64)


def _contract(
    root_first: list[int], parent: list[int], height: list[float], degree: list[int], min_saddle_gap: float
) -> tuple[dict[int, list[int]], dict[int, int]]:
    """Skip nodes with one child and merge close saddles.

    Returns the children of the nodes that stay, lowest first, and the node that absorbs each given one.
    """
    children: dict[int, list[int]] = {}
    owner: dict[int, int] = {}
    last_saddle = {-1: -1}
    for node in root_first:
        below = last_saddle[parent[node]]
        if degree[node] == 1:
            last_saddle[node] = below
            continue
        last_saddle[node] = node
        if below >= 0 and degree[node] and height[node] - height[below] <= min_saddle_gap:
            owner[node] = owner[below]
        else:
            owner[node], children[node] = node, []
            if below >= 0:
                children[owner[below]].append(node)
        skipped = parent[node]
        while skipped != below:
            owner[skipped] = owner[node]
            skipped = parent[skipped]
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


def depths(parent: np.ndarray) -> np.ndarray:
    """How many arcs lie between each node and one whose parent is -1; -1 if the way runs in a cycle."""
    depth, ancestor = np.append(parent >= 0, 0), np.append(parent, -1)
    for _ in range(len(parent).bit_length()):
        if ancestor.max() < 0:
            break
        depth += depth[ancestor]
        ancestor = ancestor[ancestor]
    return np.where(ancestor < 0, depth, -1)[:-1]
