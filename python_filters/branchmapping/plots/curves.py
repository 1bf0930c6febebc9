"""The picture that helps to choose a threshold."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from ..job.curve import level_in_use
from ..trees import thresholds
from ..trees.merge_tree import MergeTree


def persistence_curve(trees: Sequence[MergeTree], level: float | None = None, *, into: Any = None) -> Any:
    """How many features each absolute threshold would leave. Give trees that were read without a threshold.

    `level` is marked: by default the trees' own threshold, or lacking one, the level that "auto" would choose.
    """
    table = thresholds.persistence_curve(trees).table()
    if level is None:
        level = level_in_use(trees) or thresholds.Thresholds(thresholds.AUTO).level(trees)
    figure = into or Figure((6.4, 4.4), constrained_layout=True)
    axes = figure.subplots()
    axes.fill_between(table["Threshold"], table["Fewest"], table["Most"], alpha=0.2, label="fewest to most")
    axes.loglog(table["Threshold"], table["Features"], label="mean")
    if level:
        axes.axvline(level, color="#d55e00", linestyle="--", label=f"threshold {level:.3g}")
    axes.set(xlabel="threshold, in the units of the field", ylabel="features per member")
    axes.legend()
    return figure
