"""The basins of a field on a graph, in NumPy and compiled.

Of the many edges between two basins only the highest matters. A table of recent pairs of basins weeds out
most of the others; those that it misses cost time, and change nothing.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..runtime.engines import Entry
from ..trees.pointers import follow
from .budget import Budget
from .domains import Graph
from .heights import CHUNK, Basins, Heights, Records, ascending, chunks

_SLOTS = 2**16
_SCATTER = 40503
_NUMPY_SECONDS_PER_EDGE = 2e-8
_ASCEND = Entry(__name__, "_ascend_in_loops", "graph_ascent")


def graph_basins(graph: Graph, heights: Heights, budget: Budget) -> Basins:
    height, mirror = heights[:], len(heights) - 1 if heights.is_mirrored else 0
    if heights.index is np.int32 and budget.compiles(_ASCEND, len(graph.first) * _NUMPY_SECONDS_PER_EDGE):
        ends = (np.require(end, np.int32, ["C", "W"]) for end in (graph.first, graph.second))
        summit, edges = _ASCEND.get(True)(height.astype(np.float64), *ends, mirror)
    else:
        summit = _summits(graph, heights, height)
        edges = _highest_contacts(graph, heights, height, summit)
    maxima = np.flatnonzero((summit == np.arange(len(summit))) & (height > -np.inf))
    maxima = maxima[ascending(height[maxima])]
    basin = np.full(len(summit), -1, heights.index)
    basin[maxima] = np.arange(len(maxima))
    return Basins(maxima, basin.take(summit), *np.divmod(np.sort(edges), len(summit)))


def _edge_chunks(graph: Graph, heights: Heights) -> Iterator[list[np.ndarray]]:
    for part in chunks(len(graph.first)):
        yield [heights.renumber(end[part].astype(np.int64, copy=False)) for end in (graph.first, graph.second)]


def _upward(first: np.ndarray, second: np.ndarray, height: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lower and the upper end of each edge."""
    early, late = np.minimum(first, second), np.maximum(first, second)
    swap = (late - early) * (height.take(early) > height.take(late))
    return early + swap, late - swap


def _summits(graph: Graph, heights: Heights, height: np.ndarray) -> np.ndarray:
    # What is left out gets a record that no neighbour beats.
    highest = Records(np.where(height > -np.inf, height, np.inf), np.arange(len(height)))
    for first, second in _edge_chunks(graph, heights):
        lower, upper = _upward(first, second, height)
        highest.offer(lower, height.take(upper), upper)
    return follow(highest.number)


def _highest_contacts(graph: Graph, heights: Heights, height: np.ndarray, summit: np.ndarray) -> np.ndarray:
    """Edges between basins, each as lower end * samples + upper end."""
    count, kept = len(height), [np.empty(0, np.int64)]
    pair_in, best = np.full(_SLOTS, -1), Records(np.zeros(_SLOTS, height.dtype), np.zeros(_SLOTS, np.int64))
    for first, second in _edge_chunks(graph, heights):
        one, other = summit.take(first), summit.take(second)
        across = np.flatnonzero(one != other)
        one, other = one.take(across), other.take(across)
        lower, upper = _upward(first.take(across), second.take(across), height)
        level, edge = height.take(lower), lower * count + upper
        pair = np.minimum(one, other) * count + np.maximum(one, other)
        slot = (np.minimum(one, other) * _SCATTER + np.maximum(one, other)) & _SLOTS - 1
        for is_last in False, False, True:
            is_open = (pair_in.take(slot) != pair) | best.beaten_by(slot, level, edge)
            left = np.flatnonzero(is_open & (level > -np.inf))[::-1]
            slot, pair, level, edge = (column.take(left) for column in (slot, pair, level, edge))
            pair_in[slot], best.height[slot], best.number[slot] = pair, level, edge
            kept.append(edge if is_last else edge[best.number.take(slot) == edge])
    return np.concatenate(kept)


def _ascend_in_loops(
    height: np.ndarray, first: np.ndarray, second: np.ndarray, mirror: int
) -> tuple[np.ndarray, np.ndarray]:
    """`_summits` and `_highest_contacts`. Sample s of the graph has the number |mirror - s| here."""
    count = len(height)
    summit, record = np.arange(count), height.copy()
    for k in range(len(first)):
        a, b = abs(mirror - first[k]), abs(mirror - second[k])
        for lower, upper in (a, b), (b, a):
            wins = (height[upper] > record[lower]) | ((height[upper] == record[lower]) & (upper > summit[lower]))
            # Without branches, which would be mispredicted half of the time.
            summit[lower] += (upper - summit[lower]) * (wins & (height[lower] > -np.inf))
            record[lower] = max(record[lower], height[upper])
    for sample in range(count):
        top = summit[sample]
        while summit[top] != top:
            top = summit[top]
        on = sample
        while summit[on] != top:
            onward = summit[on]
            summit[on] = top
            on = onward

    pair_in, level_in, place_in = np.full(_SLOTS, -1), np.zeros(_SLOTS), np.zeros(_SLOTS, np.int64)
    kept, found = np.empty(len(first), np.int64), 0  # little of it is ever touched
    across = np.empty(CHUNK, np.int64)
    for start in range(0, len(first), CHUNK):
        crossing = 0
        for k in range(start, min(start + CHUNK, len(first))):
            across[crossing] = k
            crossing += summit[abs(mirror - first[k])] != summit[abs(mirror - second[k])]
        for k in across[:crossing]:
            a, b = abs(mirror - first[k]), abs(mirror - second[k])
            one, other, level = min(summit[a], summit[b]), max(summit[a], summit[b]), min(height[a], height[b])
            pair, slot = one * count + other, (one * _SCATTER + other) & _SLOTS - 1
            if (level == -np.inf) | ((pair_in[slot] == pair) & (level < level_in[slot])):
                continue
            edge = a * count + b if (height[a], a) < (height[b], b) else b * count + a
            if pair_in[slot] != pair:
                pair_in[slot], level_in[slot], place_in[slot], kept[found] = pair, level, found, edge
                found += 1
            elif level > level_in[slot] or edge > kept[place_in[slot]]:
                level_in[slot], kept[place_in[slot]] = level, edge
    return summit, kept[:found]
