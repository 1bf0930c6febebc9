"""Which features are drawn, where, and in what colour."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...errors import InputError
from ...fields.heights import chunks
from ...tracking.colors import NEUTRAL
from ...tracking.tracks import Tracking


@dataclass(frozen=True, eq=False)
class Scene:
    tracking: Tracking
    colors: np.ndarray  #: by id
    shown: np.ndarray  #: by id, whether it is drawn
    shifts: np.ndarray  #: by member
    size: np.ndarray  #: the largest extent of a member
    captions: Sequence[str]
    id_name: str = "FeatureId"
    measures: dict[str, np.ndarray] = field(default_factory=dict)  #: by sighting

    def colors_of(self, ids: np.ndarray) -> np.ndarray:
        """Channel by channel, which is twice as fast on a whole mesh."""
        channels, colors = np.vstack([self.colors, NEUTRAL]).T.copy(), np.empty((len(ids), 3), np.uint8)
        for part in chunks(len(ids)):
            own = np.asarray(ids[part], np.intp)
            for channel, levels in enumerate(channels):
                colors[part, channel] = levels.take(own)
        return colors

    def ids(self, member: int) -> np.ndarray:
        """By node, and -1 for the node -1."""
        return shown_ids(self.tracking.labels[member], self.shown)

    def sightings_in(self, members: Sequence[int]) -> np.ndarray:
        seen = self.tracking.sightings
        return np.flatnonzero(np.isin(seen.member, members) & self.shown[seen.feature])

    @cached_property
    def track_of(self) -> np.ndarray:
        """For each sighting, its row of `Tracking.track_table`."""
        tracks = self.tracking.tracks
        rows = np.empty(len(self.tracking.sightings.member), np.int64)
        rows[np.concatenate([rows[:0], *tracks])] = np.repeat(np.arange(len(tracks)), list(map(len, tracks)))
        return rows

    @cached_property
    def value_range(self) -> tuple[float, float]:
        """Of the members that are not constant, so that a value looks the same in all."""
        trees = [tree for tree in self.tracking.trees if tree.value_range] or self.tracking.trees
        return min(tree.value.min() for tree in trees), max(tree.value.max() for tree in trees)


def shown_ids(labels: np.ndarray, shown: np.ndarray) -> np.ndarray:
    return np.append(np.where(np.append(shown, False)[labels], labels, -1), -1).astype(np.int32)


def id_ranges(text: str) -> list[tuple[int, int]]:
    """The first and last id of each entry.

    >>> id_ranges("3, 10-12 7")
    [(3, 3), (10, 12), (7, 7)]
    """
    entries = [
        re.fullmatch(r"(\d+)(?:-(\d+))?", word) for word in re.findall(r"[^\s,;]+", re.sub(r"\s*-\s*", "-", text))
    ]
    ranges = [(int(entry[1]), int(entry[2] or entry[1])) for entry in entries if entry]
    if len(ranges) < len(entries) or any(first > last for first, last in ranges):
        raise InputError(f"The feature ids {text!r} cannot be read. Give numbers and ranges, such as 3, 7, 10-12.")
    return ranges


def shown_features(tracking: Tracking, minimum_lifetime: int = 1, feature_ids: str = "") -> np.ndarray:
    ranges, count = id_ranges(feature_ids), len(tracking.lifetime)
    picked = np.full(count, not ranges)
    for first, last in ranges:
        if first >= count:
            raise InputError(f"There is no feature {first}. Pick ids below {count}, or none for all features.")
        picked[first : last + 1] = True
    return picked & (tracking.lifetime >= minimum_lifetime)  # type: ignore[no-any-return]
