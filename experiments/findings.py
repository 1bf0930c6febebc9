"""The outlier and periodicity experiments (sections 5.1 and 5.2 of the paper)."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

import branchmapping as bm
from sample_data.peaks import OUTLIER, four_peaks
from sample_data.vortex_street import shedding_period, vortex_street

ENSEMBLE_METHODS = ("branch", "fixed_branch", "constrained", "wasserstein")

#: Options of `bm.distance_matrix`, by name.
Variants = dict[str, dict[str, Any]]


class EnsembleFinding(NamedTuple):
    matrix: np.ndarray  #: of the ensemble without the outlier
    clusters: int
    by_highest_peak: bool  #: whether they are exactly the groups by which large peak is highest
    outlier_matrix: np.ndarray
    outlier_rank: int  #: by outlier score, from 1
    outlier_lead: float  #: its score over the best other one


def ensemble_findings(seed: int, variants: Variants | None = None) -> dict[str, EnsembleFinding]:
    """By default for `ENSEMBLE_METHODS`."""
    plain = four_peaks(seed)
    trees = bm.read(plain.fields, persistence_threshold=1)
    with_outlier = bm.read(four_peaks(seed, with_outlier=True).fields, persistence_threshold=1)
    findings = {}
    for name, options in (variants or {method: {"method": method} for method in ENSEMBLE_METHODS}).items():
        matrix, outlier_matrix = bm.distance_matrix(trees, **options), bm.distance_matrix(with_outlier, **options)
        labels, scores = bm.cluster(matrix).labels, bm.outlier_scores(outlier_matrix)
        findings[name] = EnsembleFinding(
            matrix,
            int(labels.max() + 1),
            same_groups(labels, plain.highest),
            outlier_matrix,
            int(np.count_nonzero(scores >= scores[OUTLIER])),
            float(scores[OUTLIER] / np.delete(scores, OUTLIER).max()),
        )
    return findings


def same_groups(a: np.ndarray, b: np.ndarray) -> bool:
    return bool(((a[:, None] == a) == (b[:, None] == b)).all())


class PeriodFinding(NamedTuple):
    field: np.ndarray
    matrix: np.ndarray
    from_matrix: float
    from_probe: float
    half_dip: int  #: the lag of the first dip of the mean distance


def period_finding(seed: int) -> PeriodFinding:
    return period_findings(seed, {"branch": {}})["branch"]


def period_findings(seed: int, variants: Variants) -> dict[str, PeriodFinding]:
    street, findings = vortex_street(seed), {}
    trees, from_probe = bm.read(street.fields, persistence_threshold=1), shedding_period(street.probe)
    for name, options in variants.items():
        matrix = bm.distance_matrix(trees, **options)
        slope = np.diff(bm.lag_profile(matrix))
        first_dip = int(np.flatnonzero((slope[:-1] < 0) & (slope[1:] >= 0))[0] + 1)
        findings[name] = PeriodFinding(street.fields[0], matrix, bm.period(matrix), from_probe, first_dip)
    return findings
