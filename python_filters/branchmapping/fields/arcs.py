"""The arc of a tree that a sample lies on: where its height cuts the way from its basin to the root."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime.engines import Entry
from ..trees.merge_tree import MergeTree
from .budget import Budget
from .heights import ascending, chunks

_BUCKETS_PER_SADDLE = 16
_MOST_BUCKETS = 2**22
_STEPS_AT_ONCE, _SHRINKING, _FEW_SAMPLES = 2, 0.9, 100
_NUMPY_SECONDS_PER_SAMPLE = 2e-8
_FIND = Entry(__name__, "_find_in_loops", "find_arcs")


class _Tables(NamedTuple):
    """A rank is the number of saddles below something. A leaf has the rank of a sample above them all."""

    height: np.ndarray  #: of the saddles, ascending, and then infinity
    tie: np.ndarray  #: what orders equal heights
    bucket_rank: np.ndarray  #: the rank at the start of each of many equal steps of height
    branch: np.ndarray  #: of each node
    foot: np.ndarray  #: the rank of the saddle where each branch ends, or -1
    stem: np.ndarray  #: the branch that it ends on
    first: np.ndarray  #: where each branch starts in the next two
    chain: np.ndarray  #: the nodes by branch, then by rank
    chain_rank: np.ndarray
    on_trunk: np.ndarray  #: for each node, the rank up to which the way down from it runs on the eldest branch
    trunk: np.ndarray  #: the node of that branch at each rank


class ArcFinder:
    """Most samples lie on the eldest branch, where a table has the answer. The others search their own."""

    def __init__(self, tree: MergeTree) -> None:
        self.sign, self.root = tree.sign, int(tree.parent.argmin())
        self.root_sample, branches = tree.tie_rank[self.root], tree.branches
        height, tie = self.sign * tree.value, self.sign * tree.tie_rank
        is_saddle = tree.parent >= 0
        is_saddle[branches.leaves] = False
        saddles = np.flatnonzero(is_saddle)
        saddles = saddles[np.argsort(tie[saddles])]
        saddles = saddles[ascending(height[saddles])]
        rank = np.full(len(height), len(saddles))
        rank[saddles], rank[self.root] = np.arange(len(saddles)), -1

        branch, count = branches.of_node, len(branches.leaves)
        feet = np.flatnonzero((branch[tree.parent] != branch) & (tree.parent >= 0))
        foot, stem = np.full(count, -1), np.arange(count)
        foot[branch[feet]], stem[branch[feet]] = rank[tree.parent[feet]], branch[tree.parent[feet]]
        chain = np.append(saddles, branches.leaves)
        chain = chain[ascending(branch[chain])]
        self._jumps = [np.where(stem == count - 1, np.arange(count), stem)]
        while not np.array_equal(onward := self._jumps[-1].take(self._jumps[-1]), self._jumps[-1]):
            self._jumps.append(onward)
        on_trunk = foot[self._jumps[-1]]
        on_trunk[-1] = len(saddles)
        first = np.append(0, np.cumsum(np.bincount(branch[chain])))
        trunk = chain[first[-2] :]
        trunk = np.repeat(trunk, np.diff(np.append(rank[trunk[:-1]], len(saddles)), prepend=-1))

        buckets = min(_BUCKETS_PER_SADDLE * (len(saddles) + 256), _MOST_BUCKETS)
        self.low, self.scale = float(height[self.root]), (buckets - 1) / (tree.value_range or np.inf)
        bucket_rank = np.zeros(buckets + 1, np.int32)
        np.cumsum(np.bincount(self._bucket(height[saddles]), minlength=buckets), out=bucket_rank[1:])
        ordered = np.append(height[saddles], np.inf), np.append(tie[saddles], 0)
        lookups = branch, foot, stem, first, chain, rank[chain], on_trunk[branch], trunk
        self.tables = _Tables(*ordered, bucket_rank, *(lookup.astype(np.int32) for lookup in lookups))
        self._chain_key = branch[chain] * (len(saddles) + 1) + rank[chain]
        self._exact_key = ordered[0] + 1j * ordered[1]

    def of_all(self, start: np.ndarray, values: np.ndarray, budget: Budget) -> np.ndarray:
        arcs = np.empty(len(start), np.int32)
        compiled = budget.compiles(_FIND, len(start) * _NUMPY_SECONDS_PER_SAMPLE)

        def fill(part: slice) -> None:
            arcs[part] = self.of(np.arange(part.start, part.stop), start[part], values[part], compiled)

        budget.map(fill, chunks(len(start)))
        return arcs

    def of(self, samples: np.ndarray, start: np.ndarray, values: np.ndarray, compiled: bool = False) -> np.ndarray:
        """The node above each of these samples' arcs; -1 where `start` is."""
        height, start, arcs = np.multiply(values, self.sign, dtype=np.float64), start.astype(np.int64), None
        tie = samples if self.sign > 0 else -samples
        if compiled:
            arcs = _FIND.get(True)(height, tie, start, self.low, self.scale, *self.tables)
        elif start.min(initial=0) >= 0:
            arcs = self._find(height, tie, start)
        else:
            arcs, inside = np.full(len(start), -1), np.flatnonzero(start >= 0)
            arcs[inside] = self._find(height.take(inside), tie.take(inside), start.take(inside))
        arcs[samples == self.root_sample] = self.root
        return arcs  # type: ignore[no-any-return]

    def _bucket(self, height: np.ndarray) -> np.ndarray:
        scaled = height - self.low
        scaled *= self.scale
        return scaled.astype(np.intp)

    def _ranks(self, height: np.ndarray, tie: np.ndarray) -> np.ndarray:
        tables = self.tables
        rank = tables.bucket_rank.take(self._bucket(height), mode="clip").astype(np.intp)
        low = np.flatnonzero(tables.height.take(rank) <= height)
        # Most buckets hold so few saddles that stepping is quickest. Ties and crowded buckets are searched.
        before = np.inf
        while _FEW_SAMPLES < len(low) < _SHRINKING * before:
            own, found, before = height.take(low), rank.take(low), len(low)
            for _ in range(_STEPS_AT_ONCE):
                found += tables.height.take(found) < own
            rank[low], low = found, low[tables.height.take(found) <= own]
        key = np.empty(len(low), complex)  # these compare by their real part first
        key.real, key.imag = height.take(low), tie.take(low)
        rank[low] = np.searchsorted(self._exact_key, key)
        return rank

    def _find(self, height: np.ndarray, tie: np.ndarray, start: np.ndarray) -> np.ndarray:
        tables, rank = self.tables, self._ranks(height, tie)
        arcs = tables.trunk.take(rank)
        aside = np.flatnonzero(rank > tables.on_trunk.take(start))
        rank, branch = rank.take(aside), tables.branch.take(start.take(aside)).astype(np.intp)
        moving = np.flatnonzero(tables.foot.take(branch) >= rank)
        passed, least = branch.take(moving), rank.take(moving)
        for jump in self._jumps[-2::-1]:
            onward = jump.take(passed)
            passed += (onward - passed) * (tables.foot.take(onward) >= least)
        branch[moving] = tables.stem.take(passed)
        place = tables.first.take(branch).astype(np.intp)
        higher = np.flatnonzero(tables.chain_rank.take(place) < rank)
        place[higher] = np.searchsorted(self._chain_key, branch.take(higher) * len(tables.height) + rank.take(higher))
        arcs[aside] = tables.chain.take(place)
        return arcs


def _find_in_loops(
    height: np.ndarray,
    tie: np.ndarray,
    start: np.ndarray,
    low: float,
    scale: float,
    saddle_height: np.ndarray,
    saddle_tie: np.ndarray,
    bucket_rank: np.ndarray,
    branch_of: np.ndarray,
    foot: np.ndarray,
    stem: np.ndarray,
    first: np.ndarray,
    chain: np.ndarray,
    chain_rank: np.ndarray,
    on_trunk: np.ndarray,
    trunk: np.ndarray,
) -> np.ndarray:
    arcs = np.full(len(start), -1, np.int32)
    for k in range(len(start)):
        if start[k] < 0:
            continue
        bucket = int(min(max((height[k] - low) * scale, 0), len(bucket_rank) - 2))
        rank, end = np.int64(bucket_rank[bucket]), np.int64(bucket_rank[bucket + 1])
        while rank < end:
            middle = (rank + end) >> 1
            level = saddle_height[middle]
            is_below = (level < height[k]) | ((level == height[k]) & (saddle_tie[middle] < tie[k]))
            rank, end = (middle + 1, end) if is_below else (rank, middle)
        if rank <= on_trunk[start[k]]:
            arcs[k] = trunk[rank]
            continue
        branch = branch_of[start[k]]
        while foot[branch] >= rank:
            branch = stem[branch]
        place, end = np.int64(first[branch]), np.int64(first[branch + 1] - 1)
        while place < end:
            middle = (place + end) >> 1
            place, end = (middle + 1, end) if chain_rank[middle] < rank else (place, middle)
        arcs[k] = chain[place]
    return arcs


def descend(tree: MergeTree, start: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each sample, the last node on the way from `start` to the root that is not below the sample."""
    return ArcFinder(tree).of_all(start, values, Budget())
