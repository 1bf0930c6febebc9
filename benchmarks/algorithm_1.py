"""The paper's Algorithm 1 for binary trees, compiled: the baseline where there is no TTK."""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Sequence

import numpy as np
from numba import njit

import branchmapping as bm

Tree = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


def run(trees: Sequence[bm.MergeTree], cost: str = "wasserstein2", squared: bool = True) -> tuple[float, np.ndarray]:
    """The seconds taken, and the matrix."""
    tables, code, power = [_lines(tree) for tree in trees], bm.COSTS.index(cost), 2 if squared else 1
    tiny = _lines(bm.MergeTree([-1, 0], [0, 1]))
    _distance(tiny, tiny, code, power)
    matrix, begin = np.zeros((len(trees), len(trees))), time.perf_counter()
    for i, j in itertools.combinations(range(len(trees)), 2):
        matrix[i, j] = matrix[j, i] = _distance(tables[i], tables[j], code, power) ** (1 / power)
    return time.perf_counter() - begin, matrix


def _lines(tree: bm.MergeTree) -> Tree:
    """A line per node and ancestor: the two values, the children's lines for it, and theirs for the node."""
    children = [np.flatnonzero(tree.parent == node).tolist() for node in range(len(tree.parent))]
    assert max(map(len, children)) <= 2
    line: dict[tuple[int, int], int] = {}
    for node in np.argsort(-tree.value).tolist():
        ancestor = node
        while (ancestor := tree.parent[ancestor]) >= 0:
            line[node, ancestor] = len(line)
    onward = np.array([[line[child, p] for child in children[n]] or [-1, -1] for n, p in line])
    hanging = np.array([[line[child, n] for child in children[n]] or [-1, -1] for n, _ in line])
    return tree.value[[n for n, _ in line]], tree.value[[p for _, p in line]], onward, hanging


@njit
def _match(code: int, l1: float, s1: float, l2: float, s2: float) -> float:
    x, d, gap, both = abs(l1 - l2), abs(s1 - s2), abs(l1 - s1 - l2 + s2), l1 - s1 + l2 - s2
    if code == 0:
        return math.sqrt(x * x + d * d)
    return (x + d, gap, x + gap, d + gap, min(max(x, d), both / 2), min(x + d, both))[code - 1]


@njit
def _deletions(tree: Tree, code: int, power: int) -> np.ndarray:
    upper, lower, onward, hanging = tree
    gone = ((upper - lower) / (math.sqrt(2) if code == 0 else 2 if code == 5 else 1)) ** power
    for k in range(len(gone)):
        if onward[k, 0] >= 0:
            gone[k] = min(gone[onward[k, 0]] + gone[hanging[k, 1]], gone[onward[k, 1]] + gone[hanging[k, 0]])
    return gone


@njit
def _distance(a: Tree, b: Tree, code: int, power: int) -> float:
    gone_a, gone_b = _deletions(a, code, power), _deletions(b, code, power)
    (upper_a, lower_a, onward_a, hanging_a), (upper_b, lower_b, onward_b, hanging_b) = a, b
    table = np.empty((len(gone_a), len(gone_b)))
    for i in range(len(gone_a)):
        for j in range(len(gone_b)):
            best = np.inf
            if onward_a[i, 0] < 0 and onward_b[j, 0] < 0:
                best = _match(code, upper_a[i], lower_a[i], upper_b[j], lower_b[j]) ** power
            for x in range(2 if onward_a[i, 0] >= 0 else 0):
                best = min(best, table[onward_a[i, x], j] + gone_a[hanging_a[i, 1 - x]])
                for y in range(2 if onward_b[j, 0] >= 0 else 0):
                    sides = table[hanging_a[i, 1 - x], hanging_b[j, 1 - y]]
                    best = min(best, table[onward_a[i, x], onward_b[j, y]] + sides)
            for y in range(2 if onward_b[j, 0] >= 0 else 0):
                best = min(best, table[i, onward_b[j, y]] + gone_b[hanging_b[j, 1 - y]])
            table[i, j] = best
    return table[-1, -1]
