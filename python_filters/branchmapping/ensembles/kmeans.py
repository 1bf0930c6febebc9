"""k-means with barycentres as centres. Every distance is computed: none is bounded by the triangle inequality."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..distances.comparison import Comparison
from ..runtime.progress import Progress
from ..trees.merge_tree import MergeTree
from .barycenter import Barycenter, finished
from .clustering import CLEAR_SILHOUETTE, MOST_CLUSTERS, by_first_member, cluster, silhouette
from .means.choosing import space_for
from .means.descent import descend
from .means.space import Fit, Space
from .support.pace import Pace
from .support.roster import Roster, checked_count

_MOST_ROUNDS = 30
_ROUNDING = 1e-11


@dataclass(frozen=True, eq=False)
class KMeans:
    """
    Attributes
    ----------
    labels : (n,) ints
        Clusters are numbered by their first member.
    centers : list of Barycenter
        Each with its matchings to the members of its cluster, in their order.
    distances : (n, clusters) floats
        From every member to every centre.
    energy : float
        The mean squared distance of the members to their centres.
    silhouette : float
        As in `Clustering`.
    best_split : KMeans or None
        If the automatic count settled for one cluster: the best division into more, with its silhouette.
    """

    labels: np.ndarray
    centers: list[Barycenter]
    distances: np.ndarray
    energy: float
    silhouette: float
    best_split: KMeans | None = None


def kmeans(
    trees: Iterable[MergeTree],
    count: int | None = None,
    method: str = "branch",
    *,
    cost: str | None = None,
    squared: bool = True,
    normalized: bool = False,
    engine: str | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> KMeans:
    """Divide the members into `count` clusters, each around its `barycenter`, whose options this shares.

    By default into the 2 to 12 with the best silhouette, or into one if that stays below 0.5. Nothing is
    random: it starts from the hierarchy's cut and from the best medoids, and keeps the lower energy.

    >>> found = kmeans([MergeTree([-1, 0], [0, peak]) for peak in (1, 9, 2, 8)])
    >>> found.labels.tolist(), [center.tree.value_range for center in found.centers]
    ([0, 1, 0, 1], [1.5, 8.5])
    """
    comparison = Comparison(method, cost, squared, normalized, engine=engine, memory_limit=memory_limit)
    roster, pace = Roster(trees), Pace(progress, "clusters")
    if count is not None:
        count = checked_count(count, "clusters", 1, len(roster))
    search = _Search(space_for(roster, comparison, threads, pace.poll), pace)
    if count is not None or len(roster) < 3:
        result = search.best(count or 1)
    else:
        counts = range(2, min(MOST_CLUSTERS, len(roster) - 1) + 1)
        result = search.best(max(counts, key=search.promise))
        if result.silhouette < CLEAR_SILHOUETTE:
            result = replace(search.best(1), best_split=result)
    pace.finish()
    return result


class _Search:
    """Members are numbered like `Roster.trees`."""

    def __init__(self, space: Space, pace: Pace) -> None:
        self.space, self.pace = space, pace
        self.squares, self.varying = space.pair_squares()
        self.matrix, self.everyone = np.sqrt(self.squares), np.arange(len(self.squares))
        self._means: dict[bytes, tuple[list[Fit], np.ndarray]] = {}

    def starts(self, count: int) -> list[np.ndarray]:
        if count == 1:
            return [np.zeros_like(self.everyone)]
        return [cluster(self.matrix, count).labels, _around_medoids(self.squares, count)]

    def promise(self, count: int) -> float:
        self.pace.poll()
        return round(max(silhouette(self.matrix, labels) for labels in self.starts(count)), 9)

    def best(self, count: int) -> KMeans:
        self.pace.most += 4 * count
        runs = [self._settle(labels, count) for labels in self.starts(count)]
        energies = np.array([squares[self.everyone, labels].sum() for labels, _, squares in runs])
        labels, means, squares = runs[int(np.argmax(energies <= energies.min() * (1 + _ROUNDING)))]
        place = self.space.roster.place
        given = labels[place]
        order = given[np.sort(np.unique(given, return_index=True)[1])]
        groups = [place[given == label] for label in order]
        centers = [
            finished(self.space, means[k], group, np.full(len(group), 1 / len(group)))
            for k, group in zip(order, groups)
        ]
        energy = sum(center.energy * len(group) for center, group in zip(centers, groups)) / len(place)
        distances = np.sqrt(squares[np.ix_(place, order)])
        return KMeans(by_first_member(given), centers, distances, energy, silhouette(self.matrix, labels))

    def _settle(self, labels: np.ndarray, count: int) -> tuple[np.ndarray, list[list[Fit]], np.ndarray]:
        """Lloyd's iteration. Returns the labels, each cluster's steps, and the squared distances to the centres.

        While members change sides, a centre takes one step at a time. Once they rest it is sought afresh.
        """
        means: list[list[Fit]] = [[] for _ in range(count)]
        squares, is_afresh = np.full((len(labels), count), np.inf), True
        for _ in range(_MOST_ROUNDS):
            for label in range(count):
                members = np.flatnonzero(labels == label)
                if means[label] and not np.array_equal(means[label][-1].members, members):
                    means[label] = [self.space.fit(means[label][-1].centre, members)]
                elif not is_afresh:
                    continue
                steps, column = self._mean(members) if is_afresh else self._moved(means[label][-1])
                if column[members].sum() <= squares[members, label].sum():
                    means[label], squares[:, label] = steps, column
            settled, labels = labels, _reassigned(squares, labels)
            if is_afresh and (labels == settled).all():
                break
            is_afresh = bool((labels == settled).all())
        return settled, means, squares

    def _mean(self, members: np.ndarray) -> tuple[list[Fit], np.ndarray]:
        """The steps to a cluster's barycentre, and its squared distances to everyone."""
        if members.tobytes() not in self._means:
            steps = descend(self.space, members, np.full(len(members), 1 / len(members)), self.varying)
            self._means[members.tobytes()] = steps, self.space.squares(steps[-1].centre, self.everyone)
            self.pace.step()
        return self._means[members.tobytes()]

    def _moved(self, fit: Fit) -> tuple[list[Fit], np.ndarray]:
        """Like `_mean`, for one step from the old centre. Its mappings are left until they are needed."""
        centre = self.space.pruned(fit, np.full(len(fit.members), 1 / len(fit.members)), self.space.negligible)
        column = self.space.squares(centre, self.everyone)
        return [fit._replace(centre=centre, squares=column[fit.members], mappings=None)], column


def _reassigned(squares: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Each member goes to its nearest centre, but the last of a cluster stays."""
    labels, sizes, nearest = labels.copy(), np.bincount(labels), squares.argmin(axis=1)
    for member, (old, new) in enumerate(zip(labels.tolist(), nearest.tolist())):
        if squares[member, new] < (1 - _ROUNDING) * squares[member, old] and sizes[old] > 1:
            labels[member] = new
            sizes[old] -= 1
            sizes[new] += 1
    return labels


def _around_medoids(squares: np.ndarray, count: int) -> np.ndarray:
    """Labels from medoids that are added greedily, and then exchanged one at a time while that pays."""

    def best_beside(others: list[int]) -> int:
        totals = np.minimum(squares, squares[others].min(axis=0, initial=np.inf)).sum(axis=1)
        totals[others] = np.inf
        return int(np.argmax(totals <= totals.min() * (1 + _ROUNDING)))

    medoids: list[int] = []
    for _ in range(count):
        medoids.append(best_beside(medoids))
    for _ in range(_MOST_ROUNDS):
        before = list(medoids)
        for _ in range(count):
            medoids = [*medoids[1:], best_beside(medoids[1:])]
        if medoids == before:
            break
    labels: np.ndarray = squares[medoids].argmin(axis=0)
    labels[medoids] = np.arange(count)
    return labels
