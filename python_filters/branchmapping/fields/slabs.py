"""Steepest ascent and the saddles within one slab of a grid, in NumPy and compiled.

A slab is a flat array of heights with a rim, in which each of the 14 neighbours is a fixed offset away.
Only a sample whose higher neighbours fall into several groups can join superlevel sets, and a table says so.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from ..trees.pointers import follow
from .domains import STEPS
from .heights import chunks

#: By ascending sample number. Bit k of a set of neighbours stands for the k-th of these.
NEIGHBOURS = np.array(sorted([*STEPS, *((-z, -y, -x) for z, y, x in STEPS)]))
_HALF = len(STEPS)
_RUN = 1024
_SURE_DOUBLINGS = 3


class Ascent(NamedTuple):
    """All in places of the slab."""

    ends: np.ndarray  #: where ascents end: at the maxima, and on the rim
    end_of: np.ndarray  #: for each place, an entry of `ends`; -1 where there is no sample
    saddles: np.ndarray  #: each once for each group of its higher neighbours
    uppers: np.ndarray  #: a neighbour in that group


@functools.cache
def group_table() -> np.ndarray:
    """For each set of neighbours, the last of each of its connected groups; or none if they are all one."""
    steps = set(map(tuple, NEIGHBOURS.tolist()))
    sets = np.arange(2 ** len(NEIGHBOURS), dtype=np.uint16)
    adjoining = np.zeros_like(sets)
    for bit, neighbour in enumerate(NEIGHBOURS):
        beside = sum(1 << k for k, step in enumerate((NEIGHBOURS - neighbour).tolist()) if tuple(step) in steps)
        adjoining[1 << bit : 2 << bit] = adjoining[: 1 << bit] | np.uint16(beside | 1 << bit)
    lasts, left = np.zeros_like(sets), sets.copy()
    for bit in reversed(range(len(NEIGHBOURS))):
        group: np.ndarray = left & np.uint16(1 << bit)
        lasts |= group
        while not np.array_equal(grown := adjoining.take(group) & left, group):
            group = grown
        left ^= group
    return np.where(lasts & (lasts - np.uint16(1)), lasts, 0).astype(np.uint16)


def at_seams(height: np.ndarray, sample: np.ndarray, places: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Rows of these places, their steps and their groups. Across a seam, offsets do not tell who wins a tie."""
    here, number = height.take(places), sample.take(places)
    best, best_number, found = here, number, np.array([places, 0 * places, 0 * places])
    for bit in np.flatnonzero(offsets) if len(places) else ():
        there, other = height.take(places + offsets[bit]), sample.take(places + offsets[bit])
        found[2] += ((there > here) | ((there == here) & (other > number))) * (1 << bit)
        wins = (there > best) | ((there == best) & (other > best_number))
        found[1, wins], best, best_number = offsets[bit], np.maximum(best, there), np.where(wins, other, best_number)
    found[2] = group_table().take(found[2])
    return found


def ascend(
    height: np.ndarray, is_inner: np.ndarray, offsets: np.ndarray, table: np.ndarray, seams: np.ndarray
) -> Ascent:
    """`offsets` holds 0 for the neighbours along an axis that the grid lacks."""
    step = _highest_neighbours(height, offsets) * is_inner
    lasts = table.take(_higher_neighbours(height, offsets)) * is_inner
    step[seams[0]], lasts[seams[0]] = seams[1:]
    ends = np.flatnonzero((step == 0) & (height > -np.inf))
    number = np.full(len(height), -1, np.int32)
    number[ends] = np.arange(len(ends), dtype=np.int32)
    pointer = np.arange(len(height))
    pointer += step

    saddles = np.flatnonzero(lasts != 0)
    bits = np.flatnonzero(np.unpackbits(lasts[saddles].astype("<u2").view(np.uint8), bitorder="little").view(bool))
    saddles = saddles.take(bits >> 4)
    return Ascent(ends, number.take(follow(pointer, _SURE_DOUBLINGS)), saddles, saddles + offsets.take(bits & 15))


def _higher_neighbours(height: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    sets = np.zeros(len(height), np.uint16)
    for part in chunks(len(height) - offsets.max()):
        for bit, offset in enumerate(offsets.tolist()[_HALF:], _HALF):
            if offset:
                ahead = slice(part.start + offset, part.stop + offset)
                rises = (height[ahead] >= height[part]).astype(np.uint16)
                sets[part] |= rises * np.uint16(1 << bit)
                sets[ahead] |= (rises ^ np.uint16(1)) * np.uint16(1 << 2 * _HALF - 1 - bit)
    return sets


def _highest_neighbours(height: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """The offset to the highest of each place and its neighbours.

    These are the corners of two boxes that meet there, and a box's highest corner takes one pass per axis.
    """
    x, y, z = (int(offsets[NEIGHBOURS.tolist().index(step)]) for step in ([0, 0, 1], [0, 1, 0], [1, 0, 0]))
    corner = np.zeros(len(height), np.int32)
    for stride in filter(None, (x, y, z)):
        later = height[stride:] >= height[:-stride]
        corner = corner[:-stride] + later * (corner[stride:] + np.int32(stride) - corner[:-stride])
        height = np.maximum(height[stride:], height[:-stride])
    # The box ahead starts x before its place, and the box behind y + z before it.
    back = y + z
    ahead, behind = slice(back - x, None), slice(len(height) - back + x)
    gain = corner[ahead] + np.int32(back - x) - corner[behind]
    is_ahead = (height[ahead] > height[behind]) | ((height[ahead] == height[behind]) & (gain > 0))
    step = np.zeros(len(height) + x + back, np.int32)
    step[back : back + len(gain)] = corner[behind] + is_ahead * gain - np.int32(back)
    return step


def ascend_in_loops(
    height: np.ndarray, is_inner: np.ndarray, offsets: np.ndarray, table: np.ndarray, seams: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """`ascend`, for the compiler."""
    count, reach = len(height), offsets.max()
    step, lasts = np.zeros(count, np.int32), np.zeros(count, np.uint16)
    best, way, sets = np.empty(_RUN), np.empty(_RUN, np.int64), np.empty(_RUN, np.int64)
    for start in range(reach, count - reach, _RUN):
        size = min(_RUN, count - reach - start)
        here = height[start : start + size]
        for i in range(size):
            best[i], way[i], sets[i] = here[i], 0, 0
        # Later neighbours win a tie and earlier ones lose it, so go outward in both directions.
        for bit in range(_HALF, 2 * _HALF):
            forth, back = offsets[bit], offsets[2 * _HALF - 1 - bit]
            if forth == 0:
                continue
            later, earlier = height[start + forth : start + forth + size], height[start + back : start + back + size]
            later_bit, earlier_bit = 1 << bit, 1 << 2 * _HALF - 1 - bit
            for i in range(size):
                top, toward, a, b = best[i], way[i], later[i], earlier[i]
                toward, top = (forth if a >= top else toward), (a if a >= top else top)
                way[i], best[i] = (back if b > top else toward), (b if b > top else top)
                sets[i] |= (later_bit if a >= here[i] else 0) | (earlier_bit if b > here[i] else 0)
        inner, steps, groups = is_inner[start : start + size], step[start : start + size], lasts[start : start + size]
        for i in range(size):
            steps[i], groups[i] = way[i] * inner[i], table[np.uint16(sets[i])] * inner[i]
    for k in range(seams.shape[1]):
        step[seams[0, k]], lasts[seams[0, k]] = seams[1, k], seams[2, k]

    end_of, ends, end_count = np.full(count, -1, np.int32), np.empty(count, np.int32), 0
    for place in range(count):
        if step[place] == 0 and height[place] > -np.inf:
            end_of[place], ends[end_count] = end_count, place
            end_count += 1
    for place in range(count):
        if step[place] != 0 and end_of[place] < 0:
            top = place + step[place]
            while end_of[np.uint64(top)] < 0:
                top += step[np.uint64(top)]
            end, on = end_of[np.uint64(top)], place
            while on != top:
                end_of[np.uint64(on)] = end
                on += step[np.uint64(on)]

    places = np.flatnonzero(lasts)
    saddles, uppers, found = np.empty(6 * len(places) + 1, np.int32), np.empty(6 * len(places) + 1, np.int32), 0
    for saddle in places:
        for bit in range(2 * _HALF):
            saddles[found], uppers[found] = saddle, saddle + offsets[bit]
            found += lasts[saddle] >> bit & 1
    return ends[:end_count], end_of, saddles[:found], uppers[:found]
