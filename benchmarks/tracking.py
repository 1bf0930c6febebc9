"""The time and memory of tracking by position, against trackpy on the same maxima."""

from __future__ import annotations

import functools

import branchmapping as bm
from experiments.tracking_peers import by_trackpy, is_installed
from experiments.tracking_series import Recipe, film

from .measuring import best_time, duration, heading, peak_megabytes, row

_SPACING = 12


def _trees(features: int, steps: int) -> list[bm.MergeTree]:
    """Twenty steps, played forward and backward for as long as needed."""
    scenes = film(Recipe(count=features, steps=20, spacing=_SPACING, width=0.13), 0).scenes
    trees = [bm.from_field(scene.field, absolute_threshold=0.12, measures=True) for scene in scenes]
    return [trees[19 - abs(step % 38 - 19)] for step in range(steps)]


def moving_features() -> None:
    """Features move 0.3 spacings a step; trackpy searches 0.6, without a predictor."""
    heading("Tracking by position, without Numba", "features", "steps", "per step", "peak MB", "trackpy, per step")
    for features, steps in (250, 20), (1000, 20), (4000, 20), (1000, 200):
        trees = _trees(features, steps)
        track = functools.partial(bm.track, matching="topology+position", engine="numpy")
        seconds, tracking = best_time(track, trees.copy)
        assert len(tracking.lifetime) < 0.2 * tracking.lifetime.sum()
        peer = "not installed"
        if is_installed("trackpy"):
            frames = [tree.places(tree.leaves)[:, :2] / _SPACING for tree in trees[:20]]
            peer = duration(best_time(functools.partial(by_trackpy, reach=0.6), frames.copy)[0] / (len(frames) - 1))
        memory = peak_megabytes(functools.partial(track, trees))
        row(f"{features:,}", f"{steps:,}", duration(seconds / (steps - 1)), f"{memory:.0f}", peer)
