"""The persistence curve with the chosen level, as a table."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..trees.merge_tree import MergeTree
from ..trees.thresholds import PersistenceCurve, persistence_curve


def level_in_use(trees: Sequence[MergeTree]) -> float:
    """In the units of the field. Where it differs among the members, their median."""
    return float(np.median([max(t.absolute_threshold or 0, t.thresholds[0] * t.value_range / 100) for t in trees]))


def curve_table(trees: Sequence[MergeTree]) -> dict[str, np.ndarray]:
    """The column Chosen is NaN but in two rows at `level_in_use`, so that a line chart shows an upright line."""
    curve, level = persistence_curve(trees), level_in_use(trees)
    places = np.repeat(np.searchsorted(curve.level, level), 2 if level else 0)
    counts = np.maximum([[np.count_nonzero(tree.branches.persistence > level)] for tree in trees], 1)
    marked = PersistenceCurve(np.insert(curve.level, places, level), np.insert(curve.counts, places, counts, axis=1))
    chosen = np.insert(np.full(len(curve.level), np.nan), places, [1, max(curve.counts.max(), 2)][: len(places)])
    return {**marked.table(), "Chosen": chosen}
