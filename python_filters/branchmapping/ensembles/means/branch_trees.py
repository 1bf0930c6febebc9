"""A merge tree as its elder-rule branches, and back."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...trees.normal_form import NormalForm
from .grafting import Shape
from .ordered_fit import Springs, least_gap, ordered_fit


class BranchTree(NamedTuple):
    """The main branch comes first and is its own parent. Every other comes after its parent."""

    parent: np.ndarray
    points: np.ndarray  #: (leaf, saddle); if normalised, all but the main branch within their parent's span


def branches_of(form: NormalForm, normalized: bool) -> tuple[BranchTree, np.ndarray]:
    """The branches, and the caller's numbers of their two ends."""
    feet = np.sort(form.branch_foot)[::-1]
    ends = np.column_stack([form.elder[feet], form.parent[feet]])
    number = np.empty(len(form), np.int64)
    number[ends[:, 0]] = np.arange(len(feet))
    parent, points = number[form.elder[ends[:, 1]]], form.end_heights[ends]
    if normalized:
        around = points[parent[1:]]
        points[1:] = (points[1:] - around[:, 1:]) / (around[:, :1] - around[:, 1:])
    return BranchTree(parent, points), form.source[ends]


def kept(tree: BranchTree, keep: np.ndarray) -> BranchTree:
    """Without the branches that are not in `keep`, and without all that grows on them."""
    keep = keep.copy()
    keep[0] = True
    while (keep > keep[tree.parent]).any():
        keep &= keep[tree.parent]
    return BranchTree((np.cumsum(keep) - 1)[tree.parent[keep]], tree.points[keep])


def is_nested(tree: BranchTree) -> bool:
    """Whether each branch lies within its parent's span, as those of a merge tree do. Not for normalised points."""
    own, around = tree.points[1:], tree.points[tree.parent[1:]]
    starts_within = np.where(tree.parent[1:] == 0, own[:, 1] >= around[:, 1], own[:, 1] > around[:, 1])
    return bool((starts_within & (own[:, 0] <= around[:, 0])).all())


def nested_fit(parent: np.ndarray, mean: np.ndarray, share: np.ndarray) -> BranchTree:
    """The nested branches that are nearest to `mean` with the weight `share`, and to the diagonal with the rest."""
    leaf = 2 * np.arange(len(parent))
    saddle, below = leaf + 1, parent[1:]
    springs = Springs(leaf, saddle, np.maximum(1 - share, 0) / 2)
    above = np.concatenate([leaf, leaf[below], saddle[1:]])
    under = np.concatenate([saddle, leaf[1:], saddle[below]])
    points = ordered_fit(mean.ravel(), np.repeat(share, 2), springs, above, under).reshape(-1, 2)
    return BranchTree(parent, _spans(BranchTree(parent, points), False))


def merge_shape(tree: BranchTree, normalized: bool) -> Shape:
    """The leaves of all branches, then their saddles. The main branch's saddle is the root."""
    count, points = len(tree.parent), _spans(tree, normalized)
    sides = 1 + np.lexsort((points[1:, 1], tree.parent[1:]))
    host = tree.parent[sides]
    is_lowest = np.diff(host, prepend=-1) != 0
    parent = np.append(count + np.arange(count), np.full(count, -1))
    parent[count + sides] = count + np.where(is_lowest, host, np.roll(sides, 1))
    is_highest = np.roll(is_lowest, -1)
    parent[host[is_highest]] = count + sides[is_highest]
    return Shape(parent, points.T.ravel())


def _spans(tree: BranchTree, normalized: bool) -> np.ndarray:
    """The heights of both ends, so far within the parent's that the elder rule finds these branches again."""
    gap, points = least_gap(tree.points[0]), tree.points.tolist()
    points[0][0] = max(points[0])
    for branch, parent in enumerate(tree.parent.tolist()[1:], 1):
        (leaf, saddle), (high, low) = points[branch], points[parent]
        if normalized:
            leaf, saddle = low + leaf * (high - low), low + saddle * (high - low)
        saddle = min(max(saddle, low + (gap if parent else 0.0)), high)
        points[branch] = [max(min(leaf, high - gap), saddle), saddle]
    return np.array(points)
