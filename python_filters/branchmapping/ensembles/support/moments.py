"""The mean and spread of what the members know about the nodes of a summary."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...trees.merge_tree import MergeTree


def moments(
    node: np.ndarray, values: np.ndarray, weights: np.ndarray, count: int, period: float = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """The weighted mean and standard deviation of the `values` of each of `count` nodes; NaN for one without any.

    With a `period`, each value counts as its copy nearest to the circular mean.
    """
    total = np.bincount(node, weights, count)
    total[total == 0] = np.nan

    def mean_of(samples: np.ndarray) -> np.ndarray:
        return np.bincount(node, weights * samples, count) / total

    origin = np.zeros(count)
    origin[node] = values  # offsets from one of its own values keep a node's equal values exact
    offset = values - origin[node]
    if period:
        angle = 2 * np.pi * offset / period
        middle = np.arctan2(mean_of(np.sin(angle)), mean_of(np.cos(angle))) * period / (2 * np.pi)
        offset -= period * np.rint((offset - middle[node]) / period)
    shift = mean_of(offset)
    mean = origin + shift
    if period:
        mean -= period * np.floor((mean - values.min()) / period + 1e-12)
    return mean, np.sqrt(mean_of((offset - shift[node]) ** 2))


def node_values(trees: Sequence[MergeTree], nodes: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean and spread of the values. `nodes[i, n]` is member i's node at the summary's node n, or -1."""
    member, node = np.nonzero(nodes >= 0)
    values = np.concatenate([tree.value[row[row >= 0]] for tree, row in zip(trees, nodes)])
    return moments(node, values, weights[member], nodes.shape[1])


def node_places(trees: Sequence[MergeTree], nodes: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`node_values` for the positions, axis by axis."""
    member, node = np.nonzero(nodes >= 0)
    places = np.concatenate([np.asarray(tree.position)[row[row >= 0]] for tree, row in zip(trees, nodes)])
    periods = np.zeros(places.shape[1]) if trees[0].period is None else trees[0].period
    axes = [moments(node, axis, weights[member], nodes.shape[1], period) for axis, period in zip(places.T, periods)]
    return np.column_stack([mean for mean, _ in axes]), np.column_stack([spread for _, spread in axes])
