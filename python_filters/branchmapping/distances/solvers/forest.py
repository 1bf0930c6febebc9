"""Many trees in flat arrays, with what it costs to delete each subtree."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...runtime.engines import Entry, kernel
from ...trees.normal_form import NormalForm
from ..costs import NamedCost, power

_PREPARE = Entry(__name__, "_prepare", "prepare_forest")
_ZERO = np.zeros(1, np.int64)


class Forest(NamedTuple):
    """Normal forms laid end to end. Node numbers run through all of them."""

    start: np.ndarray  #: tree t has the nodes start[t] to start[t + 1] - 1, the last being its top
    first: np.ndarray  #: node n has the children children[first[n] : first[n + 1]]
    children: np.ndarray
    height: np.ndarray
    base: np.ndarray
    gone: np.ndarray  #: the cheapest deletion of a node's subtree, down to its parent
    rest: np.ndarray  #: the sum of `gone` over a node's siblings
    level: np.ndarray  #: arcs on the longest way to a leaf
    lowest: np.ndarray  #: the lowest leaf above a node
    size: np.ndarray  #: the nodes in a node's subtree


def plant(forms: Sequence[NormalForm], cost: NamedCost, by_arc: bool, compiled: bool) -> Forest:
    """Join the trees. With `by_arc` a deletion pays for each arc, otherwise for each branch."""
    start = np.array([0, *itertools.accumulate([len(form.parent) for form in forms])], np.int64)
    first = _joined([_ZERO, *[form.degree for form in forms]])
    count = len(first) - 1
    forest = Forest(
        start,
        first,
        _joined([form.children for form in forms]),
        _joined([form.height for form in forms]),
        _joined([form.base for form in forms]),
        np.empty(count),
        np.zeros(count),
        np.zeros(count, np.int64),
        np.empty(count, np.int64),
        np.empty(count, np.int64),
    )
    if compiled:
        _PREPARE.get(True)(forest, np.zeros(count), cost.delete_factor, cost.squared, by_arc)
        return forest
    lists = as_lists(forest)
    _prepare(lists, [0.0] * count, cost.delete_factor, cost.squared, by_arc)
    for array, entries in zip(forest, lists):
        array[:] = entries
    return forest


def _joined(arrays: list[Any]) -> np.ndarray:
    """`np.concatenate` for arrays of one type, in a third of the time if they are short."""
    return np.frombuffer(bytearray().join(arrays), arrays[0].dtype)


def as_lists(forest: Forest) -> Forest:
    """For a kernel that runs as plain Python, which reads lists several times as fast as arrays."""
    return Forest(*(array.tolist() for array in forest))


def _prepare(forest: Forest, beside: Any, factor: float, squared: bool, by_arc: bool) -> None:
    """Complete a forest that has each node's degree in `first`, and each tree's own numbers in `children`.

    A convex cost of persistence is least when the lowest leaf passes each saddle (docs/method.md).
    `beside` starts as zeros, and gets the deletion of all that hangs off the way from a node to that leaf.
    """
    start, first, children, height, base, gone, rest, level, lowest, size = forest
    for tree in range(len(start) - 1):
        for node in range(start[tree], start[tree + 1]):
            before = after = 0.0
            passing, lowest[node], size[node] = -1, node, 1
            first[node + 1] += first[node]
            for index in range(first[node], first[node + 1]):
                children[index] += start[tree]
                child = children[index]
                rest[child] = before
                before += gone[child]
                size[node] += size[child]
                level[node] = max(level[node], level[child] + 1)
                if passing < 0 or height[lowest[child]] < height[lowest[passing]]:
                    passing = child
            for index in range(first[node + 1] - 1, first[node] - 1, -1):
                rest[children[index]] += after
                after += gone[children[index]]
            if passing >= 0:
                lowest[node], beside[node] = lowest[passing], beside[passing] + rest[passing]
            if by_arc:
                gone[node] = before + factor * power(height[node] - base[node], squared)
            else:
                gone[node] = beside[node] + factor * power(height[lowest[node]] - base[node], squared)


@kernel
def tile_slots(forest: Forest, begin: int, end: int, keep_all: bool) -> tuple[np.ndarray, int]:
    """A table row for each node of the trees `begin` to `end` - 1, and how many rows one tree needs.

    Unless all are kept, the rows of finished children are used again.
    """
    start, first, children = forest.start, forest.first, forest.children
    slot, free = np.empty(start[end] - start[begin], np.int64), np.empty(start[end] - start[begin], np.int64)
    most = 0
    for tree in range(begin, end):
        used = spare = 0
        for node in range(start[tree], start[tree + 1]):
            if spare and not keep_all:
                spare -= 1
                slot[node - start[begin]] = free[spare]
            else:
                slot[node - start[begin]] = used
                used += 1
            for index in range(first[node], first[node + 1]):
                free[spare] = slot[children[index] - start[begin]]
                spare += 1
        most = max(most, used)
    return slot, most


def live_rows(form: NormalForm) -> int:
    """The most rows that `tile_slots` hands out for a distance alone."""
    waiting = np.cumsum(1 - form.degree)
    return int(waiting.max()) + 1


def tree_parents(forest: Forest, begin: int, end: int) -> np.ndarray:
    """The parents of the nodes `begin` to `end` - 1, counted from `begin`; -1 for tops."""
    parent = np.full(end - begin, -1)
    children = forest.children[forest.first[begin] : forest.first[end]]
    parent[children - begin] = np.repeat(np.arange(end - begin), np.diff(forest.first[begin : end + 1]))
    return parent


def runs(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The concatenation of `arange(start, start + length)` for all pairs."""
    ends = np.cumsum(lengths)
    return np.repeat(starts - ends + lengths, lengths) + np.arange(ends[-1] if len(ends) else 0)


@kernel
def aligned_empty(vectors: int, lanes: int) -> np.ndarray:
    """Room for `vectors` vectors, none of which straddles two cache lines: that would take twice as long."""
    array = np.empty((vectors + 1) * lanes)
    offset = -np.int64(array.ctypes.data) // 8 % lanes
    return array[offset : offset + vectors * lanes]
