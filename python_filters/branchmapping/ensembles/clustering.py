"""Average-linkage clustering, in NumPy since ParaView may lack SciPy."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..distances.matrix.medoids import checked_matrix
from ..errors import InputError
from .statistics import embedding, medoid, outlier_scores, period

MOST_CLUSTERS = 12
CLEAR_SILHOUETTE = 0.5
SPLIT_COLUMNS = ("BestSplit", "BestSplitSilhouette")


@dataclass(frozen=True, eq=False)
class Clustering:
    """
    Attributes
    ----------
    labels : (n,) ints
        Clusters are numbered by their first member.
    order : (n,) ints
        The members from left to right in the dendrogram.
    linkage : (n - 1, 4) floats
        The merges, in SciPy's format.
    silhouette : float
        From -1 to 1: how clearly the clusters stand apart; 0 for one cluster.
    best_split : Clustering or None
        If the automatic count settled for one cluster: the best cut into more, with its silhouette.
    """

    labels: np.ndarray
    order: np.ndarray
    linkage: np.ndarray
    silhouette: float
    best_split: Clustering | None = None


def cluster(matrix: ArrayLike, count: int | None = None) -> Clustering:
    """Cut the hierarchy into `count` clusters.

    By default into the 2 to 12 with the best silhouette, or into one if none reaches 0.5.

    >>> cluster([[0, 1, 9, 9], [1, 0, 9, 9], [9, 9, 0, 1], [9, 9, 1, 0]]).labels.tolist()
    [0, 0, 1, 1]
    """
    square = checked_matrix(matrix)
    if count is not None and not 1 <= count <= len(square):
        raise InputError(f"{count} clusters were asked of {len(square)} members. Ask for 1 to {len(square)}.")
    linkage = _average_linkage(square)
    cuts = [_cut(linkage, k) for k in ([count] if count else range(1, min(MOST_CLUSTERS, len(square) - 1) + 1))]
    scores = [silhouette(square, labels) for labels in cuts]
    best = int(np.argmax(scores)) if max(scores) >= CLEAR_SILHOUETTE else 0
    order, pending = [], [2 * len(square) - 2]
    while pending:
        node = pending.pop()
        if node < len(square):
            order.append(node)
        else:
            pending += linkage[node - len(square), 1::-1].astype(int).tolist()
    found = [Clustering(labels, np.array(order), linkage, score) for labels, score in zip(cuts, scores)]
    if best == 0 and len(found) > 1:
        return replace(found[0], best_split=found[1 + int(np.argmax(scores[1:]))])
    return found[best]


def analysis_columns(matrix: np.ndarray, count: int | None, is_sequence: bool) -> dict[str, np.ndarray]:
    """All that is read off the matrix, as columns with a row per member."""
    clustering, points = cluster(matrix, count), embedding(matrix)
    columns = {
        "Cluster": clustering.labels,
        "ClusterOrder": np.argsort(clustering.order),
        "OutlierScore": outlier_scores(matrix),
        "IsMedoid": (np.arange(len(matrix)) == medoid(matrix)).astype(np.uint8),
        "EmbeddingX": points[:, 0],
        "EmbeddingY": points[:, 1],
    }
    if is_sequence:
        columns["Period"] = np.full(len(matrix), period(matrix))
    return {**columns, **split_columns(clustering.best_split)}


def split_columns(split: Any) -> dict[str, np.ndarray]:
    """The columns for the `best_split` of a `Clustering` or a `KMeans`, if there is one."""
    if split is None:
        return {}
    return dict(zip(SPLIT_COLUMNS, (split.labels, np.full(len(split.labels), split.silhouette))))


def _average_linkage(square: np.ndarray) -> np.ndarray:
    """By chains of nearest neighbours, in quadratic time."""
    count = len(square)
    between, size = square + np.diag(np.full(count, np.inf)), np.ones(count)
    merges: list[tuple[float, int, int]] = []
    chain: list[int] = []
    while len(merges) < count - 1:
        chain = chain or [int(size.argmax())]
        row = between[chain[-1]]
        if len(chain) < 2 or row[chain[-2]] > row.min():
            chain.append(int(row.argmin()))
            continue
        a, b = chain.pop(), chain.pop()
        merges.append((row[b], a, b))
        between[a] = between[:, a] = (size[a] * between[a] + size[b] * between[b]) / (size[a] + size[b])
        between[b] = between[:, b] = np.inf
        size[a], size[b] = size[a] + size[b], 0

    linkage, joined, members = np.empty((count - 1, 4)), list(range(2 * count - 1)), [1] * count
    for index, (height, *ends) in enumerate(sorted(merges, key=lambda merge: merge[0])):
        for side, node in enumerate(ends):
            while joined[node] != node:
                joined[node] = joined[joined[node]]
                node = joined[node]
            ends[side], joined[node] = node, count + index
        members.append(members[ends[0]] + members[ends[1]])
        linkage[index] = *sorted(ends), height, members[-1]
    return linkage


def _cut(linkage: np.ndarray, clusters: int) -> np.ndarray:
    count = len(linkage) + 1
    top = np.arange(2 * count - 1)
    for index in reversed(range(count - clusters)):
        top[linkage[index, :2].astype(int)] = top[count + index]
    return by_first_member(top[:count])


def by_first_member(labels: np.ndarray) -> np.ndarray:
    """The same clusters, numbered in the order in which they first appear."""
    _, first, dense = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[dense]


def silhouette(square: np.ndarray, labels: np.ndarray) -> float:
    sizes, members = np.bincount(labels), np.arange(len(labels))
    if len(sizes) == 1:
        return 0.0
    sums = square @ np.eye(len(sizes))[labels]
    own, others = sums[members, labels] / np.maximum(sizes[labels] - 1, 1), sums / sizes
    others[members, labels] = np.inf
    nearest = others.min(axis=1)
    scores = (nearest - own) / np.maximum(np.maximum(own, nearest), np.finfo(float).tiny)
    return float(np.where(sizes[labels] > 1, scores, 0).mean())
