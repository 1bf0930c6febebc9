"""The groups of sibling subtrees that an alignment compares, and the ways to take them apart."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....trees.normal_form import NormalForm
from ...costs import power

MOST_CHILDREN = 4


class Groups(NamedTuple):
    """Per tree: the empty group, each saddle's non-empty sets of children, and last the top node alone.

    A group comes after its subsets and after all groups above it.
    """

    start: np.ndarray  #: tree t has the groups start[t] to start[t + 1] - 1
    rank: np.ndarray  #: greater than that of all groups that it waits for
    gone: np.ndarray  #: gaps for all nodes of its subtrees
    first_member: np.ndarray  #: group F has the members first_member[F] to first_member[F + 1] - 1
    node: np.ndarray  #: per member x, its number in its tree
    label: np.ndarray
    above: np.ndarray  #: the group of all children of x
    others: np.ndarray  #: F - x
    first_split: np.ndarray  #: likewise for the splits; in the first half of them, `part` has F's first member
    part: np.ndarray  #: per split, a subset F' of F
    remainder: np.ndarray  #: F - F'


def group_count(form: NormalForm) -> int:
    return int((2**form.degree - 1).sum()) + 2


def list_groups(forms: Sequence[NormalForm], labels: Sequence[np.ndarray], squared: bool) -> Groups:
    start, gone, first_member, first_split = [0], [], [0], [0]
    rank: list[int] = []
    members: list[tuple[int, float, int, int]] = []
    splits: list[tuple[int, int]] = []
    for form, label in zip(forms, labels):
        empty, label_of = len(rank), label.tolist()
        above: list[int] = []
        rank.append(0)
        gone.append(0.0)
        first_member.append(len(members))
        first_split.append(len(splits))
        for children in [*form.child_lists, [len(form) - 1]]:
            group = [empty, *range(len(rank), len(rank) + 2 ** len(children) - 1)]  # by the bits of its members
            for bits, (places, subsets) in enumerate(_subsets(len(children)), 1):
                own = [(children[k], label_of[children[k]], above[children[k]], group[bits ^ 1 << k]) for k in places]
                rank.append(1 + max(max(rank[up], rank[others]) for _, _, up, others in own))
                gone.append(sum(power(its_label, squared) + gone[up] for _, its_label, up, _ in own))
                members += own
                splits += [(group[subset], group[bits ^ subset]) for subset in subsets]
                first_member.append(len(members))
                first_split.append(len(splits))
            above.append(group[-1])
        start.append(len(rank))
    columns = start, rank, gone, first_member, *zip(*members), first_split, *zip(*splits)
    return Groups(*map(np.array, columns))


@functools.cache
def _subsets(count: int) -> list[tuple[list[int], list[int]]]:
    """For each non-empty set of `count` places, as bits: its places, and its subsets, those with the first first."""
    listed = []
    for bits in range(1, 2**count):
        places = [place for place in range(count) if bits >> place & 1]
        subsets = [subset for subset in range(bits, -1, -1) if subset & bits == subset]
        listed.append((places, sorted(subsets, key=lambda subset: not subset >> places[0] & 1)))
    return listed
