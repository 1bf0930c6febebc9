"""Runs the experiments, prints their findings as Markdown, and draws their figures."""

from __future__ import annotations

import argparse
import warnings
from pathlib import Path
from typing import Callable

import numpy as np
from matplotlib.figure import Figure

import branchmapping as bm
from branchmapping import plots
from branchmapping.cli.writing import staging
from sample_data.peaks import drifting_peaks, four_peaks
from sample_data.public import PUBLIC, public_trees

from . import stability
from .findings import ENSEMBLE_METHODS, ensemble_findings, period_finding, same_groups
from .tracking_accuracy import HARD_SCENARIOS, SCENARIOS, accuracy
from .tracking_comparison import comparison, pressure

_TRACKING_SEEDS = range(200, 210)  # none of those that the defaults were chosen on


def outliers(seeds: range) -> Figure:
    runs = [ensemble_findings(seed) for seed in seeds]
    print(
        "| method | clusters | they are the groups by highest peak | outlier's rank | its score over the best other |"
    )
    print("|---|---|---|---|---|")
    for method in ENSEMBLE_METHODS:
        _, clusters, by_peak, _, ranks, leads = zip(*(run[method] for run in runs))
        counts, places = (", ".join(map(str, values)) for values in (clusters, ranks))
        print(
            f"| {method} | {counts} | {sum(by_peak)} of {len(runs)} | {places} | {min(leads):.2f} to {max(leads):.2f} |"
        )
    figure = Figure((19, 8), constrained_layout=True)
    for with_outlier, row in enumerate(np.asarray(figure.subfigures(2, 5))):
        row[0].add_subplot(xticks=[], yticks=[]).imshow(
            four_peaks(seeds[0], bool(with_outlier)).fields[0], origin="lower"
        )
        row[0].suptitle("member 7 lacks the middle peak" if with_outlier else "20 members, alike but for noise")
        for panel, (method, finding) in zip(row[1:], runs[0].items()):
            plots.clustermap(finding.outlier_matrix if with_outlier else finding.matrix, into=panel).suptitle(method)
    return figure


def periods(seeds: range) -> Figure:
    runs = [period_finding(seed) for seed in seeds]
    print("\n| seed | period in the matrix | shedding period | first dip |\n|---|---|---|---|")
    for seed, run in zip(seeds, runs):
        print(f"| {seed} | {run.from_matrix:.2f} | {run.from_probe:.2f} | {run.half_dip} |")
    figure = Figure((12, 5), constrained_layout=True)
    left, right = np.asarray(figure.subfigures(1, 2))
    flow, profile = left.subplots(2)
    flow.imshow(runs[0].field, origin="lower")
    flow.set(title="speed", xticks=[], yticks=[])
    profile.plot(bm.lag_profile(runs[0].matrix))
    profile.axvline(runs[0].from_probe, color="black", linestyle=":", label="shedding period")
    profile.set(xlabel="steps apart", ylabel="mean distance")
    profile.legend(loc="lower right")
    plots.heat_map(runs[0].matrix, into=right)
    return figure


def tracks() -> Figure:
    print("\n| series | true links | topology: found | wrong | topology+position: found | wrong |")
    print("|---|---|---|---|---|---|")
    for scenario in {**SCENARIOS, **HARD_SCENARIOS}:
        results = [accuracy(scenario, matching, _TRACKING_SEEDS) for matching in ("topology", "topology+position")]
        shares = " | ".join(f"{100 * share:.1f} %" for result in results for share in result[1:])
        print(f"| {scenario} | {results[0].true_links} | {shares} |", flush=True)
    trees = bm.read(drifting_peaks(_TRACKING_SEEDS[0], births=True).fields, persistence_threshold=1)
    figure = Figure((14, 5), constrained_layout=True)
    for panel, matching in zip(np.asarray(figure.subfigures(1, 2)), ("topology", "topology+position")):
        plots.timeline(bm.track(trees, matching=matching), into=panel).suptitle(f"nine peaks, by {matching}")
    return figure


def hard_series() -> None:
    comparison(_TRACKING_SEEDS[:3])
    if PUBLIC.is_dir():
        pressure()


def isabel() -> None:
    if not PUBLIC.is_dir():
        print("\nHurricane Isabel is left out: set BRANCHMAPPING_PUBLIC_DATA.")
        return
    trees = public_trees("isabel_3pct")[0]
    print("\n| method | cut in three, the true clusters | silhouette |\n|---|---|---|")
    for method in bm.METHODS:
        clustering = bm.cluster(bm.distance_matrix(trees, method), 3)
        verdict = "yes" if same_groups(clustering.labels, np.arange(12) // 4) else "no"
        print(f"| {method} | {verdict} | {clustering.silhouette:.2f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m experiments", description=__doc__)
    parser.add_argument("--output", type=Path, default=Path("output/experiments"))
    parser.add_argument("--seeds", type=int, default=5)
    parts: dict[str, Callable[[], Figure | None]] = {
        "outliers": lambda: outliers(range(given.seeds)),
        "period": lambda: periods(range(given.seeds)),
        "stability": lambda: stability.report(range(given.seeds)),
        "tracking": tracks,
        "hard_series": hard_series,
        "isabel": isabel,
    }
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    warnings.filterwarnings("ignore", ".*links jump farther")  # the tables show as much
    given: argparse.Namespace = parser.parse_args()
    figures = {name: drawn for name in given.only if (drawn := parts[name]()) is not None}
    with staging(given.output) as scratch:
        for name, drawn in figures.items():
            drawn.savefig(scratch / f"{name}.png", dpi=70)
