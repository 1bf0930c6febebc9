"""Trees whose nodes stand for elder-rule branches: what the fixed-decomposition methods compare."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..trees.normal_form import NormalForm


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


def _labelled(child_lists: list[list[int]], branch: np.ndarray, own: np.ndarray) -> LabelledTree:
    gone, rest, depth = own.tolist(), [0.0] * len(own), [0] * len(own)
    for node, children in enumerate(child_lists):
        for order in children, children[::-1]:
            total = 0.0
            for child in order:
                rest[child] += total
                total += gone[child]
        gone[node] += total
    for node in reversed(range(len(own))):
        for child in child_lists[node]:
            depth[child] = depth[node] + 1
    first = np.cumsum([0, *map(len, child_lists)])
    flat = np.array([child for children in child_lists for child in children], np.int64)
    return LabelledTree(first, flat, branch, np.array(depth), own, np.array(gone), np.array(rest))


def _elder_first(form: NormalForm) -> list[list[int]]:
    elder, peak = form.elder.tolist(), form.height[form.elder].tolist()
    return [
        sorted(children, key=lambda child: (elder[child] != main, -peak[child]))
        for main, children in zip(elder, form.child_lists)
    ]


def parent_branches(form: NormalForm) -> np.ndarray:
    """The branch that each branch starts on; the main branch gets itself."""
    return form.leaf_rank[form.elder[form.parent[form.branch_foot]]]


def arc_tree(form: NormalForm, delete: np.ndarray) -> LabelledTree:
    """The merge tree with the elder child first. Only the leaves pay for their branch."""
    branch = form.leaf_rank[form.elder]
    return _labelled(_elder_first(form), branch, np.where(form.degree == 0, delete[branch], 0.0))


def critical_point_tree(form: NormalForm, delete: np.ndarray) -> LabelledTree:
    """The merge tree and its root. Each node pays for the most persistent branch that ends in it."""
    child_lists = [*_elder_first(form), [len(form) - 1]]
    ending = [children[min(1, len(children) - 1)] if children else n for n, children in enumerate(child_lists)]
    branch = form.leaf_rank[form.elder[ending]]
    return _labelled(child_lists, branch, delete[branch])


def branch_tree(form: NormalForm, delete: np.ndarray) -> LabelledTree:
    """A node per branch, above the branch that it starts on."""
    branch = np.argsort(form.branch_foot)
    child_lists: list[list[int]] = [[] for _ in branch]
    for node, below in enumerate(np.argsort(branch)[parent_branches(form)[branch[:-1]]].tolist()):
        child_lists[below].append(node)
    return _labelled(child_lists, branch, delete[branch])
