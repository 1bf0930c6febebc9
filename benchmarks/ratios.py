"""Our speed against TTK's, or where there is no TTK against a compiled Algorithm 1."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

import branchmapping as bm
from sample_data.public import public_trees

from . import algorithm_1
from .measuring import duration, heading, row, time_matrix
from .ttk import has_ttk, run_ttk

SETS = ("small", "medium", "large")
_DEFAULT_COST_TARGETS = {"numba": "600, 10,000, 150,000", "numpy": "20, 200, 1,500"}
_OTHER_COST_TARGETS = {"small": 20, "medium": 150, "large": 1500}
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


def _baseline_name() -> str:
    return "TTK" if has_ttk() else "compiled Algorithm 1"


def _baseline_per_pair(name: str, cost: str, squared: bool) -> str:
    return duration(_baseline(name, cost, squared)[0] / _pairs(public_trees(name)[0]))


def default_cost() -> None:
    heading(f"The default cost: time per pair, and times the speed of {_baseline_name()}", "engine", *SETS, "targets")
    row(_baseline_name(), *(_baseline_per_pair(name, "wasserstein2", True) for name in SETS), "")
    for engine, targets in _DEFAULT_COST_TARGETS.items():
        row(engine, *(_cell(name, "wasserstein2", True, engine) for name in SETS), targets)


def _other_costs(name: str, engines: Sequence[str]) -> None:
    title = f"The other costs on {name}: time per pair, and times the speed of {_baseline_name()}"
    heading(f"{title} (target with Numba: {_OTHER_COST_TARGETS[name]:,})", "cost", _baseline_name(), *engines)
    for cost, squared in itertools.product(bm.COSTS, (True, False)):
        if (cost, squared) != ("wasserstein2", True):
            cells = [_cell(name, cost, squared, engine) for engine in engines]
            row(f"squared {cost}" if squared else cost, _baseline_per_pair(name, cost, squared), *cells)


def costs_small() -> None:
    _other_costs("small", ["numba"])


def costs_medium() -> None:
    _other_costs("medium", ["numba", "numpy"])


def costs_large() -> None:
    """TTK alone takes about three minutes."""
    _other_costs("large", ["numba"])


def methods() -> None:
    title = "The other methods on medium: time per pair, and times TTK's speed (target with NumPy: 2)"
    heading(title, "options", "TTK", "numba", "numpy", "largest difference")
    trees = public_trees("medium")[0]
    for options, job, same in _COUNTERPARTS:
        (compiled, matrix), (plain, other) = (time_matrix(trees, engine=e, **options) for e in ("numba", "numpy"))
        np.testing.assert_allclose(matrix, other, rtol=1e-12)
        cells = ["not installed", duration(compiled / _pairs(trees)), duration(plain / _pairs(trees)), ""]
        if has_ttk():
            theirs, expected = run_ttk(trees, job)
            difference = abs(matrix - expected).max() / expected.max()
            assert not same or difference < 1e-5, options
            ours = (f"{duration(seconds / _pairs(trees))}, {theirs / seconds:,.1f}x" for seconds in (compiled, plain))
            cells = [duration(theirs / _pairs(trees)), *ours, f"{difference:.0e}"]
        row(", ".join(f"{key}={value}" for key, value in options.items()), *cells)
