"""trackpy and laptrack on the same maxima, where they are installed."""

from __future__ import annotations

import functools
import importlib
import importlib.util
import itertools
from collections.abc import Iterator
from typing import Callable

import numpy as np

from .tracking_scores import Case

_RANGES = (0.35, 0.6, 1.0, 1.5)  # in spacings
_HEIGHT_WORTH = 1.0  # spacings per median persistence

Tracker = Callable[[Case], list[np.ndarray]]


def is_installed(package: str) -> bool:
    return importlib.util.find_spec(package) is not None


def peers() -> Iterator[tuple[str, Tracker]]:
    """Each peer in each of its settings. Trackers give labels by node, like `Tracking.labels`."""
    linkers = {"trackpy": by_trackpy, "trackpy, predicting": _by_trackpy_predicting, "laptrack": _by_laptrack}
    for (name, link), with_height, reach in itertools.product(linkers.items(), (False, True), _RANGES):
        if is_installed(name.split(",")[0]):
            yield name + ", height" * with_height, functools.partial(_labels, link, with_height, reach)


def _labels(link: Callable[..., list[np.ndarray]], with_height: bool, reach: float, case: Case) -> list[np.ndarray]:
    usual = np.median(
        np.concatenate(
            [tree.persistence[tree.leaves][names[tree.leaves] >= 0] for tree, names in zip(case.trees, case.names)]
        )
    )
    frames = []
    for tree in case.trees:
        height = tree.value[tree.leaves, None] * (_HEIGHT_WORTH * with_height / usual)
        frames.append(np.hstack([tree.places(tree.leaves) / case.spacing, height]))
    varies = np.ptp(np.vstack(frames), axis=0) > 0
    varies[1] = True  # trackpy's predictor needs two axes
    labels = [np.full(len(tree.parent), -1) for tree in case.trees]
    for own, tree, ids in zip(labels, case.trees, link([frame[:, varies] for frame in frames], reach)):
        own[tree.leaves] = ids
    return labels


def by_trackpy(frames: list[np.ndarray], reach: float) -> list[np.ndarray]:
    trackpy = importlib.import_module("trackpy")
    trackpy.quiet()
    # Without an adaptive range it refuses crowded frames.
    return [np.array(ids) for _, ids in trackpy.link_iter(frames, reach, adaptive_stop=reach / 50, adaptive_step=0.9)]


def _by_trackpy_predicting(frames: list[np.ndarray], reach: float) -> list[np.ndarray]:
    trackpy, pandas = importlib.import_module("trackpy"), importlib.import_module("pandas")
    trackpy.quiet()
    columns = list("xyzw"[: frames[0].shape[1]])
    tables = [pandas.DataFrame(frame, columns=columns).assign(frame=step) for step, frame in enumerate(frames)]
    predictor = trackpy.predict.NearestVelocityPredict(pos_columns=columns)
    linked = predictor.link_df_iter(tables, reach, pos_columns=columns, adaptive_stop=reach / 50, adaptive_step=0.9)
    return [table["particle"].to_numpy() for table in linked]


def _by_laptrack(frames: list[np.ndarray], reach: float) -> list[np.ndarray]:
    tracker = importlib.import_module("laptrack").LapTrack(cutoff=reach**2, gap_closing_cutoff=False)
    ids = np.split(np.arange(sum(map(len, frames))), np.cumsum([len(frame) for frame in frames])[:-1])
    for (step, a), (later, b) in sorted(sorted(edge) for edge in tracker.predict(frames).edges):
        ids[later][b] = ids[step][a]
    return ids
