"""All branches of a tree, in any decomposition, with the subtrees that hang off them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....trees.normal_form import NormalForm
from ...costs import power


class AllBranches(NamedTuple):
    """A branch runs from a leaf down through the arc of its foot."""

    first: np.ndarray  #: the branches with the foot x are first[x] to first[x + 1] - 1, the highest leaf first
    foot: np.ndarray
    leaf: np.ndarray  #: its place among the leaves
    deletion: np.ndarray  #: of the branch alone
    sides_begin: np.ndarray  #: the subtrees sides[sides_begin[k] : sides_end[k]] hang off branch k
    sides_end: np.ndarray
    sides: np.ndarray
    gone: np.ndarray  #: per node, the costliest edit in the best deletion of its subtree
    deleted_as: np.ndarray  #: per node, the branch with which that deletion starts
    size: np.ndarray  #: the nodes in a node's subtree


def all_branches(form: NormalForm, squared: bool) -> AllBranches:
    parent, rows = form.parent.tolist(), []
    sides: list[int] = []
    for rank, node in enumerate(form.leaves.tolist()):
        begin = len(sides)
        while node >= 0:
            rows.append((node, rank, begin, len(sides)))
            sides += [child for child in form.child_lists[parent[node]] if child != node] if parent[node] >= 0 else []
            node = parent[node]
    foot, leaf, begin, end = np.array(rows).T
    peak = form.height[form.leaves[leaf]]
    foot, leaf, begin, end, peak = (column[np.lexsort((-peak, foot))] for column in (foot, leaf, begin, end, peak))
    first, deletion = np.searchsorted(foot, np.arange(len(form) + 1)), power((peak - form.base[foot]) / 2, squared)

    # As for a sum, it is best to let the lowest leaf pass each saddle.
    hanging, lowest = np.array(sides, np.int64), first[1:] - 1
    gone, size = deletion[lowest], np.ones(len(form), np.int64)
    for node, branch in enumerate(lowest):
        gone[node] = gone[hanging[begin[branch] : end[branch]]].max(initial=gone[node])
        size[node] += size[form.child_lists[node]].sum()
    return AllBranches(first, foot, leaf, deletion, begin, end, hanging, gone, lowest, size)
