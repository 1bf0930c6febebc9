"""The ways to say which features of a series count."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .auto_level import auto_level
from .merge_tree import MergeTree
from .validation import check_percent, check_thresholds

AUTO = "auto"


@dataclass(frozen=True)
class Thresholds:
    """A branch stays if it passes all that are set. A member's most persistent branch always stays.

    Attributes
    ----------
    persistence : float or "auto"
        In percent of each member's own range. "auto" picks one absolute level for the series.
    saddle_merge : float
        See `MergeTree`.
    absolute : float
        In the units of the field.
    series_percent : float
        In percent of the range of all members together.
    max_features : int
        How many branches each member keeps at most.

    >>> trees = [MergeTree([-1, 0, 1, 1], [0, 1, 3, top]) for top in (4, 20)]
    >>> simplified, level = Thresholds(series_percent=10).apply(trees)
    >>> level, [len(tree.leaves) for tree in simplified]
    (2.0, [1, 1])
    """

    persistence: float | str = 0.0
    saddle_merge: float = 0.0
    absolute: float | None = None
    series_percent: float | None = None
    max_features: int | None = None

    def __post_init__(self) -> None:
        if isinstance(self.persistence, str) and self.persistence != AUTO:
            raise InputError(
                f"The persistence threshold is {self.persistence!r}. Give a percentage from 0 to 100, or {AUTO!r}."
            )
        check_thresholds(self._percent, self.saddle_merge, self.absolute, self.max_features)
        if self.series_percent is not None:
            check_percent("series", self.series_percent)

    @property
    def per_member(self) -> bool:
        """Whether a tree can be simplified without seeing the others."""
        return self.persistence != AUTO and not self.series_percent

    def level(self, trees: Iterable[MergeTree]) -> float | None:
        """The absolute level that all these members share, if there is one."""
        trees = list(trees)
        levels = [] if self.absolute is None else [float(self.absolute)]
        if self.series_percent is not None and trees:
            span = max(tree.value.max() for tree in trees) - min(tree.value.min() for tree in trees)
            levels.append(float(self.series_percent * span / 100))
        if self.persistence == AUTO:
            levels.append(auto_level(trees))
        return max(levels, default=None)

    def apply(self, trees: Iterable[MergeTree]) -> tuple[list[MergeTree], float | None]:
        """The same nodes under these thresholds in place of their own, and the `level`."""
        trees = list(trees)
        level = self.level(trees)
        limits = {"absolute_threshold": level, "max_features": self.max_features}
        return [tree.simplified(self._percent, self.saddle_merge, **limits) for tree in trees], level  # type: ignore[arg-type]

    @property
    def _percent(self) -> float:
        return 0.0 if isinstance(self.persistence, str) else self.persistence


class PersistenceCurve(NamedTuple):
    """How many features each absolute threshold would leave."""

    level: np.ndarray  #: ascending and positive, evenly spaced on a logarithmic axis
    counts: np.ndarray  #: (members, levels)

    def table(self) -> dict[str, np.ndarray]:
        """A row per level, with the mean, least and greatest number of features in a member."""
        mean, least, most = self.counts.mean(axis=0), self.counts.min(axis=0), self.counts.max(axis=0)
        return {"Threshold": self.level, "Features": mean, "Fewest": least, "Most": most}


def persistence_curve(trees: Iterable[MergeTree], points: int = 256) -> PersistenceCurve:
    """The curve of all the trees' branches, whatever their thresholds, up to the greatest range."""
    members = [np.sort(tree.branches.persistence) for tree in trees]
    if not members:
        raise InputError("A persistence curve needs trees. Give at least one.")
    top = max(member[-1] for member in members) or 1.0
    least = min(member[member > 0].min(initial=top) for member in members)
    level = np.geomspace(np.clip(least / 4, top * 1e-6, top * 1e-2), top, points)
    counts = [np.maximum(len(member) - np.searchsorted(member, level, "right"), 1) for member in members]
    return PersistenceCurve(level, np.array(counts))
