"""Wasserstein mappings from one branch tree to many, in one call: a barycentre needs thousands of small ones."""

from __future__ import annotations

import numpy as np

from ...distances.assignment.dense import best_assignment, children_total, pick, submatrix
from ...runtime.engines import compiled_as, kernel


def map_branches(
    parent: np.ndarray,
    points: np.ndarray,
    start: np.ndarray,
    parents: np.ndarray,
    all_points: np.ndarray,
    members: np.ndarray,
    partner: np.ndarray,
    stop: np.ndarray,
) -> np.ndarray:
    """The squared distances to the members, without the cost of the main branches.

    A tree lists parents before children, with (leaf, saddle) for each branch; member i lies from
    `start[i]` on in `parents` and `all_points`. If `partner` has rows, they get each branch's match.
    """
    first, children, depth, above, gone = _prepared(parent, points)
    totals = np.zeros(len(members))
    for row in range(len(members)):
        begin, end = start[members[row]], start[members[row] + 1]
        its_first, its_children, its_depth, its_above, its_gone = _prepared(parents[begin:end], all_points[begin:end])
        table = _unnested(points, above, all_points[begin:end], its_above)
        for n in range(len(parent) - 1, 0, -1):
            if stop[0]:
                return totals
            for m in range(1, end - begin if first[n] < first[n + 1] else 0):
                if depth[n] == its_depth[m] and its_first[m] < its_first[m + 1]:
                    rows, columns = children[first[n] : first[n + 1]], its_children[its_first[m] : its_first[m + 1]]
                    table[n, m] = _apart(points[n], all_points[begin + m])
                    table[n, m] += children_total(table, rows, columns, gone, its_gone)

        match = np.full(len(parent), -1)
        match[0] = 0
        totals[row] = above[0] + its_above[0]
        for n in range(len(parent) if len(partner) else 1):
            m = match[n]
            if m >= 0 and first[n] < first[n + 1] and its_first[m] < its_first[m + 1]:
                rows, columns = children[first[n] : first[n + 1]], its_children[its_first[m] : its_first[m + 1]]
                block = submatrix(table, rows, columns)
                total, column_of = best_assignment(block, pick(gone, rows), pick(its_gone, columns), (0, 0))
                if n == 0:
                    totals[row] = total
                for index in range(len(rows)):
                    match[rows[index]] = columns[column_of[index]] if column_of[index] >= 0 else -1
            if len(partner):
                partner[row, n] = begin + m if m >= 0 else -1
    return totals


@kernel
def _prepared(parent: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, ...]:
    """The children of n are children[first[n] : first[n + 1]]. `above` deletes them all, and `gone` n too."""
    count = len(parent)
    first, children, depth = np.zeros(count + 2, np.int64), np.zeros(count, np.int64), np.zeros(count, np.int64)
    above, gone = np.zeros(count), np.zeros(count)
    for n in range(count - 1, 0, -1):
        gone[n] = above[n] + (points[n, 0] - points[n, 1]) ** 2 / 2
        above[parent[n]] += gone[n]
        first[parent[n] + 2] += 1
    for n in range(count):
        first[n + 2] += first[n + 1]
    for n in range(1, count):
        depth[n] = depth[parent[n]] + 1
        children[first[parent[n] + 1]] = n
        first[parent[n] + 1] += 1
    return first, children, depth, above, gone


@kernel
def _apart(a: np.ndarray, b: np.ndarray) -> float:
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2


def _unnested_loops(a: np.ndarray, above_a: np.ndarray, b: np.ndarray, above_b: np.ndarray) -> np.ndarray:
    table = np.empty((len(a), len(b)))
    for n in range(len(a)):
        for m in range(len(b)):
            table[n, m] = (a[n, 0] - b[m, 0]) ** 2 + (a[n, 1] - b[m, 1]) ** 2 + above_a[n] + above_b[m]
    return table


@compiled_as(_unnested_loops)
def _unnested(a: np.ndarray, above_a: np.ndarray, b: np.ndarray, above_b: np.ndarray) -> np.ndarray:
    """What matching two branches costs if none of their children are matched."""
    return (a[:, :1] - b[:, 0]) ** 2 + (a[:, 1:] - b[:, 1]) ** 2 + above_a[:, None] + above_b
