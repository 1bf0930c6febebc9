"""The edges of a domain that run between two basins."""

from __future__ import annotations

import numpy as np

from ..runtime.engines import Entry
from .domains import STEPS, Domain, Grid

_BASIN_BITS = 30
_NUMPY_SECONDS_PER_SAMPLE = 2.5e-7
_GRID_CONTACTS = Entry(__name__, "_highest_grid_contacts", "grid_contacts")


def contacts(domain: Domain, rank: np.ndarray, basin: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rank of each edge's lower end, ascending, and the basin of its higher end.

    Of the edges between the same two basins, all but the highest may be missing.
    """
    if (
        isinstance(domain, Grid)
        and not any(domain.periodic)
        and _GRID_CONTACTS.is_worthwhile(len(rank) * _NUMPY_SECONDS_PER_SAMPLE)
    ):
        keys = _GRID_CONTACTS.get(True)(rank.reshape(domain.shape), basin.reshape(domain.shape), np.array(STEPS))
    else:
        batches = []
        for (rank_a, rank_b), (basin_a, basin_b) in zip(domain.ends(rank), domain.ends(basin)):
            lower = np.minimum(rank_a, rank_b)
            across = np.flatnonzero((basin_a != basin_b) & (lower >= 0))
            other = np.where(rank_a < rank_b, basin_b, basin_a).take(across)
            batches.append(lower.take(across).astype(np.int64) << _BASIN_BITS | other)
        keys = np.concatenate(batches)
    keys.sort()
    keys = keys[np.diff(keys, prepend=-1) != 0]
    return keys >> _BASIN_BITS, keys & (2**_BASIN_BITS - 1)


def _highest_grid_contacts(rank: np.ndarray, basin: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """The same keys, less most of those that a small cache of recent basin pairs shows to be beaten."""
    depth, rows, columns = rank.shape
    slots = 2**14
    pair_in, found_at = np.full(slots, -1), np.empty(slots, np.int64)
    keys, count = np.empty(len(steps) * rank.size, np.int64), 0
    for z in range(depth):
        for y in range(rows):
            for step in range(len(steps)):
                z2, y2, shift = z + steps[step, 0], y + steps[step, 1], steps[step, 2]
                if z2 == depth or y2 == rows:
                    continue
                for x in range(max(-shift, 0), columns - max(shift, 0)):
                    a, b = np.int64(basin[z, y, x]), np.int64(basin[z2, y2, x + shift])
                    if a == b or a < 0 or b < 0:
                        continue
                    rank_a, rank_b = np.int64(rank[z, y, x]), np.int64(rank[z2, y2, x + shift])
                    key = min(rank_a, rank_b) << _BASIN_BITS | (b if rank_a < rank_b else a)
                    pair, slot = min(a, b) << _BASIN_BITS | max(a, b), (min(a, b) * 40503 + max(a, b)) % slots
                    if pair_in[slot] != pair:
                        pair_in[slot], found_at[slot], keys[count] = pair, count, key
                        count += 1
                    keys[found_at[slot]] = max(keys[found_at[slot]], key)
    return keys[:count]
