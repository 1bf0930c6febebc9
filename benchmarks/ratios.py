"""Our speed against TTK's, or where there is no TTK against a compiled Algorithm 1."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

import branchmapping as bm
from sample_data.public import public_trees

from . import algorithm_1
from .measuring import duration, heading, row, time_matrix
from .ttk import has_ttk, run_ttk

SETS = ("small", "medium", "large")
_TTK_METRIC = {"wasserstein1": 0, "wasserstein2": 1, "persistence": 2, "shifting": 3}
_TTK_WASSERSTEIN = {"Backend": 2, "BranchDecomposition": 1, "NormalizedWasserstein": 0, "KeepSubtree": 0}
#: Our options, TTK's nearest settings, and whether those compute the same distance.
_COUNTERPARTS: list[tuple[dict[str, Any], dict[str, Any], bool]] = [
    ({"method": "path", "squared": False}, {"properties": {"Backend": 4}, "squared": False}, True),
    ({"method": "constrained"}, {"properties": {"Backend": 1}}, True),
    ({"method": "wasserstein"}, {"properties": _TTK_WASSERSTEIN}, True),
    ({"method": "wasserstein", "normalized": True}, {"properties": {"Backend": 0}}, True),
    ({"method": "diagram"}, {"properties": {**_TTK_WASSERSTEIN, "EpsilonTree1": 100.0}}, False),
    ({"method": "fixed_branch"}, {"properties": _TTK_WASSERSTEIN}, False),
]


@functools.cache
def _baseline(name: str, cost: str, squared: bool) -> tuple[float, np.ndarray]:
    """For a cost that TTK lacks: its time for wasserstein1, and the values of Algorithm 1."""
    trees = public_trees(name)[0]
    if has_ttk() and cost in _TTK_METRIC:
        return run_ttk(trees, {"properties": {"Backend": 3, "BranchMetric": _TTK_METRIC[cost]}, "squared": squared})
    seconds, matrix = algorithm_1.run(trees, cost, squared)
    return _baseline(name, "wasserstein1", squared)[0] if has_ttk() else seconds, matrix


def _cell(name: str, cost: str, squared: bool, engine: str) -> str:
    trees = public_trees(name)[0]
    theirs, expected = _baseline(name, cost, squared)
    ours, matrix = time_matrix(trees, cost=cost, squared=squared, engine=engine)
    np.testing.assert_allclose(matrix, expected, rtol=1e-5, atol=1e-7)
    return f"{duration(ours / _pairs(trees))}, {theirs / ours:,.0f}x"


def _pairs(trees: Sequence[bm.MergeTree]) -> int:
    return len(trees) * (len(trees) - 1) // 2


def costs() -> None:
    baseline = "TTK" if has_ttk() else "compiled Algorithm 1"
    heading(f"Time per pair, and times the speed of {baseline}", "cost", *SETS, "medium, NumPy alone")
    times = (_baseline(name, "wasserstein2", True)[0] / _pairs(public_trees(name)[0]) for name in SETS)
    row(f"{baseline}, squared wasserstein2", *map(duration, times), "")
    row("squared wasserstein2, NumPy alone", *(_cell(name, "wasserstein2", True, "numpy") for name in SETS), "")
    for cost in bm.COSTS:
        for squared in True, False:
            cells = [_cell(name, cost, squared, "numba") for name in SETS] + [_cell("medium", cost, squared, "numpy")]
            row(f"squared {cost}" if squared else cost, *cells)


def methods() -> None:
    heading("The other methods on medium, per pair", "options", "ours", "TTK", "ratio", "largest difference")
    trees = public_trees("medium")[0]
    for options, job, same in _COUNTERPARTS:
        ours, matrix = time_matrix(trees, **options)
        np.testing.assert_allclose(matrix, bm.distance_matrix(trees, engine="numpy", **options), rtol=1e-12)
        cells = ["not installed", "", ""]
        if has_ttk():
            theirs, expected = run_ttk(trees, job)
            difference = abs(matrix - expected).max() / expected.max()
            assert not same or difference < 1e-5, options
            cells = [duration(theirs / _pairs(trees)), f"{theirs / ours:,.0f}x", f"{difference:.0e}"]
        row(", ".join(f"{key}={value}" for key, value in options.items()), duration(ours / _pairs(trees)), *cells)
