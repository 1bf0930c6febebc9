"""The findings on stability, on seeds that the published tables do not use."""

import numpy as np
import pytest

from experiments import stability
from experiments.findings import ensemble_findings
from experiments.tracking_series import Recipe


@pytest.fixture(autouse=True)
def without_compiling(monkeypatch):
    monkeypatch.setenv("BRANCHMAPPING_ENGINE", "numpy")


def test_lookahead_removes_the_jumps_that_merging_saddles_does_not():
    ratios = stability.over_diagram(stability.noisy_pairs(stability.SETTINGS["2D"], 5, [100]))
    worst = {name: values.max() for name, values in ratios.items()}
    assert worst["branch, look-ahead 2"] < 2 < min(worst["branch"], worst["branch, saddles merged at 5 %"])


def test_lookahead_keeps_the_outlier():
    (finding,) = ensemble_findings(100, {"with": {"lookahead": 2}}).values()
    assert (finding.clusters, finding.outlier_rank) == (1, 1)


def test_all_links_are_found_where_nothing_changes():
    still = Recipe(count=6, steps=3, speed=0, wander=0, flicker=0, noise=0, periodic=True)
    assert stability.links_found(still, [100], {"with": {"lookahead": 1}}) == {"with": 100}


def test_refused_trees_are_counted_and_not_dropped_silently():
    (pair,) = stability.noisy_pairs(stability.SETTINGS["3D"], 5, [100])[:1]
    distances = stability.Variant({"method": "alignment"}, saddle_merge=50).distances([pair])
    assert stability._spread(np.append(distances, 1.0), (50,), 0) == "1 (1 refused)"
