"""The order of a field's samples, without sorting them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

#: Samples or edges per vector operation, so that its arrays stay in the cache.
CHUNK = 2**16


class Heights:
    """A field as a split tree sees it: by height, then by sample number, with -inf for what is left out.

    For a join tree the values are negated and numbered backward, which leaves a grid's triangulation as it is.
    """

    def __init__(self, values: np.ndarray, tree_type: str, valid: np.ndarray | None) -> None:
        if values.dtype.itemsize >= 8 and values.dtype.type is not np.float64 and not _fits_double(values):
            values = np.unique(values, return_inverse=True)[1]
        self.is_mirrored = tree_type == "join"
        self.values, self.valid = self.mirror(values), None if valid is None else self.mirror(valid)
        self.dtype: Any = np.float32 if np.can_cast(values.dtype, np.float32) else np.float64
        self.index: Any = np.int32 if len(values) < 2**31 else np.int64

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, samples: slice | np.ndarray) -> np.ndarray:
        """Possibly a view of the field."""
        height = self.values[samples].astype(self.dtype, copy=False)
        height = -height if self.is_mirrored else height
        return height if self.valid is None else np.where(self.valid[samples], height, -np.inf)

    def mirror(self, by_sample: np.ndarray) -> np.ndarray:
        """From the field's order to this one, or back."""
        return by_sample[::-1] if self.is_mirrored else by_sample

    def renumber(self, samples: np.ndarray) -> np.ndarray:
        """From the field's numbers to these, or back."""
        return len(self) - 1 - samples if self.is_mirrored else samples


class Basins(NamedTuple):
    """Where steepest ascent takes each sample, and edges between basins that include all the highest."""

    maxima: np.ndarray  #: their samples, from the lowest to the highest
    of_sample: np.ndarray  #: a place in `maxima`, or -1
    lower: np.ndarray  #: the lower end of each edge, by ascending number
    upper: np.ndarray


def chunks(count: int, size: int = CHUNK) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def ascending(values: np.ndarray) -> np.ndarray:
    """A stable argsort, several times as fast: sort the leading bits with the index in the others."""
    index_mask = 2 ** len(values).bit_length() - 1
    bits = np.add(values, 0.0, dtype=np.float64).view(np.int64)
    keys = (bits ^ (bits >> 63 & (2**63 - 1))) & ~index_mask | np.arange(len(values))
    keys.sort()
    order = keys & index_mask
    ordered = values[order]
    unsettled = np.flatnonzero(ordered[1:] < ordered[:-1])
    if len(unsettled):
        leading = keys & ~index_mask
        groups = np.unique(leading[unsettled])
        marks = np.zeros(len(keys) + 1, np.int8)
        marks[np.searchsorted(leading, groups)] += 1
        marks[np.searchsorted(leading, groups, side="right")] -= 1
        close = np.flatnonzero(marks.cumsum(dtype=np.int8))
        order[close] = order[close[np.argsort(ordered[close], kind="stable")]]
    return order


class Records:
    """The highest entry that each group has been offered; of equally high ones, that with the greater number."""

    def __init__(self, height: np.ndarray, number: np.ndarray) -> None:
        self.height, self.number = height, number

    def beaten_by(self, group: np.ndarray, height: np.ndarray, number: np.ndarray) -> np.ndarray:
        record = self.height.take(group)
        beaten: np.ndarray = height > record
        ties = np.flatnonzero(height == record)
        beaten[ties] = number.take(ties) > self.number.take(group.take(ties))
        return beaten

    def offer(self, group: np.ndarray, height: np.ndarray, number: np.ndarray) -> None:
        # Of repeated indices NumPy keeps the last. Trying both ends leaves little to sort.
        for attempt in range(5):
            better = np.flatnonzero(self.beaten_by(group, height, number))[::-1]
            if attempt == 4:
                better = better[np.lexsort((number[better], height[better]))]
            group, height, number = group.take(better), height.take(better), number.take(better)
            self.height[group], self.number[group] = height, number


def _fits_double(values: np.ndarray) -> bool:
    return values.dtype.kind in "iu" and -(2**53) <= int(values.min()) <= int(values.max()) <= 2**53
