"""Trees whose nodes stand for elder-rule branches: what the fixed-decomposition methods compare."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....trees.normal_form import NormalForm


class LabelledTree(NamedTuple):
    """Children come before their parents. Branches are numbered like `NormalForm.leaves`."""

    first: np.ndarray  #: node n has the children children[first[n] : first[n + 1]]
    children: np.ndarray
    branch: np.ndarray
    depth: np.ndarray
    own: np.ndarray  #: deleting the node alone
    gone: np.ndarray  #: deleting its subtree
    rest: np.ndarray  #: deleting its siblings' subtrees

    def above(self, node: int) -> list[int]:
        return self.children[self.first[node] : self.first[node + 1]].tolist()


def _labelled(parent: np.ndarray, children: np.ndarray, branch: np.ndarray, own: np.ndarray) -> LabelledTree:
    """`children` lists all nodes but the last, by parent."""
    order, parents, gone = children.tolist(), parent.tolist(), own.tolist()
    before, after = [0.0] * len(own), [0.0] * len(own)  # by parent: its children's deletions so far
    rest, depth = [0.0] * len(own), [0] * len(own)
    for child in order:
        below = parents[child]
        rest[child] = before[below]
        before[below] += gone[child]
        gone[below] += gone[child]
    for child in reversed(order):
        below = parents[child]
        rest[child] += after[below]
        after[below] += gone[child]
        depth[child] = depth[below] + 1
    first = np.searchsorted(parent[children], np.arange(len(own) + 1))
    return LabelledTree(first, children, branch, np.array(depth), own, np.array(gone), np.array(rest))


def _elder_first(form: NormalForm) -> np.ndarray:
    """All nodes but the top by parent, and then by the height of their elders."""
    parent, elder = form.parent[:-1], form.elder[:-1]
    return np.lexsort((-form.height[elder], elder != form.elder[parent], parent))


def parent_branches(form: NormalForm) -> np.ndarray:
    """The branch that each branch starts on; the main branch gets itself."""
    return form.leaf_rank[form.elder[form.parent[form.branch_foot]]]


def arc_tree(form: NormalForm, delete: np.ndarray) -> LabelledTree:
    """The merge tree with the elder child first. Only the leaves pay for their branch."""
    branch = form.leaf_rank[form.elder]
    return _labelled(form.parent, _elder_first(form), branch, np.where(form.degree == 0, delete[branch], 0.0))


def critical_point_tree(form: NormalForm, delete: np.ndarray) -> LabelledTree:
    """The merge tree and its root. Each node pays for the most persistent branch that ends in it."""
    top, children, saddles = len(form) - 1, _elder_first(form), np.flatnonzero(form.degree)
    ending = np.append(np.arange(len(form)), top)
    ending[saddles] = children[np.searchsorted(form.parent[children], saddles) + 1]
    branch = form.leaf_rank[form.elder[ending]]
    return _labelled(np.append(form.parent[:-1], [top + 1, -1]), np.append(children, top), branch, delete[branch])


def branch_tree(form: NormalForm, delete: np.ndarray) -> LabelledTree:
    """A node per branch, above the branch that it starts on."""
    branch = np.argsort(form.branch_foot)
    parent = np.argsort(branch)[parent_branches(form)[branch]]
    return _labelled(parent, np.argsort(parent[:-1], kind="stable"), branch, delete[branch])


def joined(trees: Sequence[LabelledTree]) -> LabelledTree:
    """The trees end to end, with nodes and branches numbered through all of them."""
    if len(trees) == 1:
        return trees[0]
    sizes = np.array([len(tree.own) for tree in trees])
    branches = np.array([tree.branch.max() + 1 for tree in trees])
    degree = np.concatenate([tree.first[1:] - tree.first[:-1] for tree in trees])
    _, children, branch, depth, own, gone, rest = map(np.concatenate, zip(*trees))
    children += np.repeat(np.cumsum(sizes) - sizes, sizes - 1)
    branch += np.repeat(np.cumsum(branches) - branches, sizes)
    return LabelledTree(np.append(0, np.cumsum(degree)), children, branch, depth, own, gone, rest)
