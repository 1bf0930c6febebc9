"""The measures of the regions that the options choose."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..fields.regions import region_measures
from ..runtime.progress import Progress, reporter
from ..runtime.ranks import together
from ..tracking.tracks import Tracking
from ..trees.merge_tree import ARC_REGIONS, MergeTree
from .series import Series


def sighting_measures(
    series: Series, tracking: Tracking, regions: str, level: float, progress: Progress = None
) -> dict[str, np.ndarray]:
    """A row per sighting, with NaN for members without a mesh. Basins and levels take a second pass over the fields."""
    trees, seen = tracking.trees, tracking.sightings
    if regions in ARC_REGIONS:
        found = {number: tree.measures(regions) for number, tree in enumerate(trees)}
    else:
        found = _from_fields(series, trees, regions, level, progress)
    columns: dict[str, np.ndarray] = {}
    starts = np.searchsorted(seen.member, np.arange(len(trees) + 1))
    for number, measures in found.items():
        own = slice(starts[number], starts[number + 1])
        rows = np.searchsorted(trees[number].leaves, seen.node[own])
        for name, values in (measures or {}).items():
            if name not in columns:
                columns[name] = np.full(len(seen.member), np.nan)
            columns[name][own] = values[rows]
    return columns


def _from_fields(
    series: Series, trees: Sequence[MergeTree], regions: str, level: float, progress: Progress
) -> dict[int, dict[str, np.ndarray] | None]:
    report = reporter(progress, "regions")
    found: dict[int, dict[str, np.ndarray] | None] = {}
    for step in dict.fromkeys(series.step_of if series.has_meshes else ()):
        visits = list(series.visit([number for number, own in enumerate(series.step_of) if own == step]))

        def measure() -> dict[int, dict[str, np.ndarray] | None]:
            report(len(found), len(trees))
            return {n: region_measures(trees[n], built[1], regions, level) for n, _, built in visits}  # noqa: B023

        for share in together(series.comm, measure):
            found.update(share)
    report(1, 1)
    return found
