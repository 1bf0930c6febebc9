"""How the methods stand up to noise, and what look-ahead changes in the other experiments."""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

import branchmapping as bm

from .findings import Variants, ensemble_findings, period_findings
from .tracking_scores import generated
from .tracking_series import Recipe

FIELDS_PER_SEED = 12
NOISE_LEVELS = (1, 2, 5, 10, 20)


class Variant(NamedTuple):
    options: dict[str, Any]
    saddle_merge: float = 0.0

    def distances(self, pairs: Iterable[Sequence[bm.MergeTree]]) -> np.ndarray:
        """NaN where the method refuses the trees."""
        return np.array([self._distance(pair) for pair in pairs])

    def _distance(self, pair: Sequence[bm.MergeTree]) -> float:
        a, b = (tree.simplified(tree.thresholds[0], self.saddle_merge) for tree in pair)
        try:
            return bm.distance(a, b, **self.options)
        except bm.InputError:
            return np.nan


LOOKAHEADS: Variants = {"branch": {}, **{f"branch, look-ahead {h}": {"lookahead": h} for h in (1, 2)}}
_PATH = {"method": "path", "squared": False}
_METHODS: Variants = {method: _PATH if method == "path" else {"method": method} for method in bm.METHODS}
_PATH_LOOKAHEADS: Variants = {f"path, look-ahead {h}": {**_PATH, "lookahead": h} for h in (1, 2)}

#: What has the costs of `diagram`, and so can be measured against it.
BRANCH_VARIANTS = {
    "branch": Variant({}),
    **{f"branch, saddles merged at {percent} %": Variant({}, percent) for percent in (2, 5)},
    **{f"branch, look-ahead {h}": Variant({"lookahead": h}) for h in (1, 2, 3)},
    "branch, look-ahead 2, saddles merged at 2 %": Variant({"lookahead": 2}, 2),
}


class Setting(NamedTuple):
    shape: tuple[int, ...]
    smoothing: float  #: the width of the Gaussian filter, in samples
    rough: bool = False  #: whether the noise is white, rather than as smooth as the field
    threshold: float = 0.0


SETTINGS = {
    "2D": Setting((48, 48), 4),
    "3D": Setting((24, 24, 24), 2.5),
    "white noise, threshold 3 %": Setting((128, 128), 10, True, 3),
    "white noise left in": Setting((96, 96), 8, True),
}


def random_field(rng: np.random.Generator, shape: tuple[int, ...], smoothing: float) -> np.ndarray:
    """Filtered white noise with a standard deviation of 1."""
    frequency = sum(axis**2 for axis in np.meshgrid(*map(np.fft.fftfreq, shape), indexing="ij"))
    field = np.fft.ifftn(np.fft.fftn(rng.normal(size=shape)) * np.exp(-2 * (np.pi * smoothing) ** 2 * frequency)).real
    return (field - field.mean()) / field.std()


def noisy_pairs(setting: Setting, percent: float, seeds: Iterable[int]) -> list[list[bm.MergeTree]]:
    """The trees of fields, each with that of the field plus noise, in percent of its standard deviation."""
    pairs = []
    for rng in map(np.random.default_rng, seeds):
        for _ in range(FIELDS_PER_SEED):
            field = random_field(rng, setting.shape, setting.smoothing)
            noise = percent / 100 * random_field(rng, setting.shape, 0 if setting.rough else setting.smoothing)
            pairs.append([bm.from_field(f, persistence_threshold=setting.threshold) for f in (field, field + noise)])
    return pairs


def over_diagram(pairs: Sequence[Sequence[bm.MergeTree]]) -> dict[str, np.ndarray]:
    """Each pair's distance over that of its persistence diagrams, which is stable."""
    stable = Variant({"method": "diagram"}).distances(pairs)
    return {name: variant.distances(pairs) / stable for name, variant in BRANCH_VARIANTS.items()}


def under_growing_noise(variant: Variant, by_level: Sequence[Sequence[Sequence[bm.MergeTree]]]) -> np.ndarray:
    """Per level and field, the distance to the noisy copy in percent of the median between unrelated fields."""
    clean = [pair[0] for pair in by_level[0]]
    unrelated = np.nanmedian(variant.distances(zip(clean, clean[1:])))
    return np.array([100 * variant.distances(pairs) / unrelated for pairs in by_level])


def links_found(recipe: Recipe, seeds: Iterable[int], variants: Variants) -> dict[str, float]:
    """The percentage of the true links between successive steps that the optimal mappings hold."""
    true_links, found = 0, dict.fromkeys(variants, 0)
    for case in (generated(recipe, seed) for seed in seeds):
        for a, b, names_a, names_b in zip(case.trees, case.trees[1:], case.names, case.names[1:]):
            true_links += len(np.intersect1d(names_a[names_a >= 0], names_b))
            for name, options in variants.items():
                in_a, in_b = bm.match(a, b, **options).leaf_pairs.T
                found[name] += int(((names_a[in_a] == names_b[in_b]) & (names_a[in_a] >= 0)).sum())
    return {name: 100 * count / true_links for name, count in found.items()}


def _table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n| {' | '.join(heading)} |\n|{'---|' * len(heading)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def _spread(values: np.ndarray, percentiles: Sequence[float], digits: int) -> str:
    refused = np.isnan(values)
    if refused.all():
        return "refused"
    text = " / ".join(f"{value:.{digits}f}" for value in np.percentile(values[~refused], percentiles))
    return text + (f" ({refused.sum()} refused)" if refused.any() else "")


def _report_jumps(seeds: range) -> None:
    by_setting = [noisy_pairs(setting, 5, seeds) for setting in SETTINGS.values()]
    leaves = [f"{np.mean([len(pair[1].leaves) for pair in pairs]):.0f}" for pairs in by_setting]
    ratios = list(map(over_diagram, by_setting))
    rows = ([name, *(_spread(its[name], (90, 100), 2) for its in ratios)] for name in BRANCH_VARIANTS)
    _table(["over `diagram`: 90th percentile / worst", *SETTINGS], [["maxima with the noise", *leaves], *rows])


def _report_growing_noise(seeds: range) -> Figure:
    by_level = [noisy_pairs(SETTINGS["2D"], percent, seeds) for percent in NOISE_LEVELS]
    variants = {**_METHODS, **LOOKAHEADS, **_PATH_LOOKAHEADS}
    names = sorted(variants, key=lambda name: bm.METHODS.index(name.partition(",")[0]))
    plain, merged = ({n: under_growing_noise(Variant(variants[n], gap), by_level) for n in names} for gap in (0, 2))
    heading = ["median / 90th percentile", *(f"{level} %" for level in NOISE_LEVELS), "5 %, saddles merged at 2 %"]
    rows = ((name, [*plain[name], merged[name][NOISE_LEVELS.index(5)]]) for name in names)
    _table(heading, ([name, *(_spread(shares, (50, 90), 1) for shares in cells)] for name, cells in rows))

    figure = Figure((12, 4.5), constrained_layout=True)
    for axes, results, title in zip(
        figure.subplots(1, 2, sharey=True), (plain, merged), ("as they are", "merged at 2 %")
    ):
        for name in names:
            color, style = f"C{bm.METHODS.index(name.partition(',')[0])}", {"1": ":", "2": "--"}.get(name[-1], "-")
            axes.loglog(NOISE_LEVELS, np.nanpercentile(results[name], 90, axis=1), style, color=color, label=name)
        axes.set(
            title=f"saddles {title}", xlabel="noise, % of the field", xticks=NOISE_LEVELS, xticklabels=NOISE_LEVELS
        )
    figure.axes[0].set_ylabel("90th percentile of the distance to the noisy copy,\n% of that between unrelated fields")
    figure.axes[1].legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def _report_findings(seeds: range) -> None:
    ensembles = [ensemble_findings(seed, LOOKAHEADS) for seed in seeds]
    streets, rows = [period_findings(seed, LOOKAHEADS) for seed in seeds], []
    for name in LOOKAHEADS:
        _, clusters, _, _, ranks, leads = zip(*(run[name] for run in ensembles))
        error = max(abs(run[name].from_matrix - run[name].from_probe) for run in streets)
        listed = (", ".join(map(str, values)) for values in (clusters, ranks, [run[name].half_dip for run in streets]))
        rows.append([name, *listed, f"{min(leads):.2f} to {max(leads):.2f}", f"{error:.2f}"])
    _table(
        [
            "",
            "clusters",
            "outlier's rank",
            "first dip",
            "outlier's score over the best other",
            "worst error of the period",
        ],
        rows,
    )


def _report_tracking(seeds: range) -> None:
    slow: dict[str, Any] = {"speed": 0.05, "wander": 0.003, "flicker": 0.01, "noise": 0.001}
    recipes = {
        "10 slow peaks": Recipe(count=10, **slow),
        "50 slow peaks": Recipe(count=50, **slow),
        "50 slow peaks that overlap": Recipe(count=50, width=0.25, **slow),
        "50 fast peaks that flicker": Recipe(count=50),
    }
    variants = {**LOOKAHEADS, "path": _PATH, **_PATH_LOOKAHEADS, "diagram": {"method": "diagram"}}
    shares = [links_found(recipe, seeds, variants) for recipe in recipes.values()]
    _table(["true links found", *recipes], ([name, *(f"{its[name]:.0f} %" for its in shares)] for name in variants))


def report(seeds: range) -> Figure:
    """Print the findings as Markdown, and draw the distances under growing noise."""
    _report_jumps(seeds)
    figure = _report_growing_noise(seeds)
    _report_findings(seeds)
    _report_tracking(seeds)
    return figure


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m experiments.stability", description=__doc__)
    parser.add_argument("--output", type=Path, default=Path("output/experiments"))
    parser.add_argument("--seeds", type=int, default=5)
    given = parser.parse_args()
    given.output.mkdir(parents=True, exist_ok=True)
    report(range(given.seeds)).savefig(given.output / "stability.png", dpi=70)
