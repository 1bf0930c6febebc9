"""The paper's findings, over several seeds. Those on tracking are in test_tracking.py."""

import numpy as np
import pytest

import branchmapping as bm
from experiments import __main__ as report
from experiments.findings import ensemble_findings, period_finding, same_groups
from sample_data.public import public_trees
from support import needs_public_data


@pytest.mark.parametrize("seed", range(10, 14))
def test_fixed_decompositions_see_false_clusters_and_hide_the_outlier(seed):
    findings = ensemble_findings(seed)
    free = findings.pop("branch")
    assert (free.clusters, free.outlier_rank) == (1, 1)
    assert free.outlier_lead > 1.5
    for method, fixed in findings.items():
        assert (fixed.clusters, fixed.by_highest_peak) == (4, True), method
        assert fixed.outlier_lead < 1.1, method


@pytest.mark.parametrize("seed", range(10, 13))
def test_the_matrix_shows_the_shedding_period_and_its_half(seed):
    finding = period_finding(seed)
    assert finding.from_matrix == pytest.approx(finding.from_probe, rel=0.02)
    assert finding.half_dip == pytest.approx(finding.from_probe / 2, abs=1)


@needs_public_data
@pytest.mark.parametrize("method", bm.METHODS[:7])
def test_isabel_falls_into_its_three_phases(method):
    labels = bm.cluster(bm.distance_matrix(public_trees("isabel_3pct")[0], method), 3).labels
    assert same_groups(labels, np.arange(12) // 4)


def test_the_report_has_its_tables_and_figures(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr(report, "SCENARIOS", {})
    monkeypatch.setattr(report, "_TRACKING_SEEDS", [0])
    for figure in report.outliers(range(1)), report.periods(range(1)), report.tracks():
        figure.savefig(tmp_path / "figure.png", dpi=20)
    text = capsys.readouterr().out
    assert "| branch | 1 | 0 of 1 | 1 |" in text
    assert "| fading into noise" in text
