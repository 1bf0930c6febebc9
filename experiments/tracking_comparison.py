"""Prints the tables of docs/tracking.md on hard series: against the peers, the confidence, events, and consistency."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from unittest import mock

import numpy as np

import branchmapping as bm
from branchmapping.tracking.evidence.mappings import Mapper
from sample_data.public import PUBLIC

from .tracking_peers import peers
from .tracking_scores import Case, Score, detected, event_counts, generated, score, verdicts
from .tracking_series import RECIPES, Film, Scene, draw

#: Public cell tracks, and the frames taken. The fewer, the farther the cells move.
CELLS = {
    "migration, every 3rd": ("migration", range(2, 62, 3)),
    "migration, every 6th": ("migration", range(0, 86, 6)),
    "C2C12, every 10th": ("c2c12", range(580, 780, 10)),
    "C2C12, every 20th": ("c2c12", range(400, 780, 20)),
}
_BANDS = (0.0, 0.7, 0.9, 0.99, 1.0)


def by_position(case: Case) -> bm.Tracking:
    return bm.track(case.trees, matching="topology+position", times=case.times)


def without_mapping(case: Case) -> list[np.ndarray]:
    with mock.patch.object(Mapper, "ranks", return_value=(np.empty(0, int), np.empty(0, int))):
        return by_position(case).labels


def by_topology(case: Case) -> list[np.ndarray]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bm.BranchMappingWarning)
        return bm.track(case.trees).labels


def cells(name: str, frames: range) -> Case:
    """A Gaussian for each cell, with the height that the file gives it."""
    rows = np.loadtxt(PUBLIC / "tracks" / f"{name}.csv", delimiter=",", skiprows=1)
    rows = rows[np.isin(rows[:, 0], frames)]
    place, spacing, width = rows[:, 2:4] - rows[:, 2:4].min(axis=0), 24, 1.8
    place = 6 + place * spacing * (len(rows) / len(frames) / place.max(axis=0).prod()) ** 0.5
    shape, height = tuple(int(side) + 7 for side in place.max(axis=0)[::-1]), rows[:, 4] / np.median(rows[:, 4])
    rng, scenes = np.random.default_rng(0), []
    for frame in frames:
        own = rows[:, 0] == frame
        field = draw(shape, place[own], height[own], width) + rng.normal(0, 0.005, shape)
        scenes.append(Scene(field, rows[own, 1].astype(int), place[own], frame))
    return detected(Film(scenes, set()), 0.12, width, spacing)


def series(seeds: range) -> Iterator[tuple[str, list[Case]]]:
    for name, recipe in RECIPES.items():
        yield name, [generated(recipe, seed) for seed in seeds]
    for name, source in CELLS.items() if PUBLIC.is_dir() else ():
        yield name, [cells(*source)]


def best_peer(cases: Sequence[Case]) -> str:
    """The setting that does best on the first case, by its truth."""
    trials = [(score(cases[0], link(cases[0])), name, link) for name, link in peers()]
    if not trials:
        return "not installed | "
    first, name, link = max(trials, key=lambda trial: trial[0].merit)
    return f"{Score.total([first, *(score(case, link(case)) for case in cases[1:])])} | {name}"


def comparison(seeds: range) -> None:
    print("\n| series | topology | topology+position | without the mapping | best peer | which |\n" + "|---" * 6 + "|")
    judged: dict[str, list[np.ndarray]] = {}
    events = np.zeros((2, 3), int)
    for name, cases in series(seeds):
        trackings = [by_position(case) for case in cases]
        labels = map(by_topology, cases), (tracking.labels for tracking in trackings), map(without_mapping, cases)
        totals = (Score.total(list(map(score, cases, each))) for each in labels)
        print(f"| {name} | {' | '.join(map(str, totals))} | {best_peer(cases)} |", flush=True)
        for case, tracking in zip(cases, trackings):
            counts, right = verdicts(case, tracking.labels)
            confidence = np.concatenate([own[tree.leaves] for own, tree in zip(tracking.confidence, case.trees)])
            judged.setdefault("cells" if name in CELLS else "generated", []).append(
                np.stack([confidence, right])[:, counts]
            )
            if case.events:
                events += [event_counts(case, tracking, kind) for kind in ("split", "merge")]
    calibration({name: np.hstack(parts) for name, parts in judged.items()})
    print("\n| event | true | reported | right |\n|---|---|---|---|")
    for kind, counts in zip(("split", "merge"), events):
        print(f"| {kind} | {' | '.join(map(str, counts))} |")


def calibration(judged: dict[str, np.ndarray]) -> None:
    """`judged` has two rows: the confidence of links, and whether they are right."""
    print(
        f"\n| confidence |{''.join(f' {name}: links | mean | right |' for name in judged)}\n|---|"
        + "---|" * 3 * len(judged)
    )
    for low, high in zip(_BANDS, _BANDS[1:]):
        bands = [links[:, (links[0] > low) & (links[0] <= high)] for links in judged.values()]
        means = [100 * band.sum(axis=1) / max(band.shape[1], 1) for band in bands]
        columns = (f"{band.shape[1]:,} | {stated:.1f} % | {right:.1f} %" for band, (stated, right) in zip(bands, means))
        print(f"| {low:g} to {high:g} | {' | '.join(columns)} |")


def agreement(trees: Sequence[bm.MergeTree], first: Sequence[int], second: Sequence[int]) -> float:
    """Tracks two choices of steps. Of their links between successive steps of the second, the share that both make."""
    found = []
    for steps in first, second:
        labels = dict(zip(steps, bm.track([trees[step] for step in steps], matching="topology+position").labels))
        node_of = {step: {labels[step][leaf]: leaf for leaf in trees[step].leaves} for step in second}
        pairs = zip(second, second[1:])
        found.append(
            {(a, node_of[a][k], node_of[b][k]) for a, b in pairs for k in node_of[a].keys() & node_of[b].keys()}
        )
    return 100 * len(found[0] & found[1]) / len(found[0] | found[1])


def pressure() -> None:
    """Lows of at least 2 hPa, for which there is no truth."""
    fields = np.load(PUBLIC / "era5_pressure.npz")["hpa"]
    print("\n| longitude | reversed | even steps | odd steps |\n|---|---|---|---|")
    for name, periodic in ("open", ""), ("periodic", "x"):
        trees = [bm.from_field(-field, absolute_threshold=2, periodic=periodic, measures=True) for field in fields]
        steps = range(len(trees))
        shares = (f"{agreement(trees, steps, other):.1f} %" for other in (steps[::-1], steps[::2], steps[1::2]))
        print(f"| {name} | {' | '.join(shares)} |")
