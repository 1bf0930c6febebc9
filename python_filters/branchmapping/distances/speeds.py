"""How long the methods take on one core, for estimates made before the work."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..runtime.engines import can_compile
from ..trees.normal_form import NormalForm, depths
from .comparison import Comparison
from .costs import UserCost
from .solvers.collapses.limits import widest_lookahead


class Rates(NamedTuple):
    """Nanoseconds per unit of work, which is a pair of nodes for most methods."""

    numpy: float
    compiled: float


class Speed(NamedTuple):
    in_matrix: Rates
    alone: Rates  #: a single pair fills vectors less well
    per_node: Rates  #: a mapping's walk back through the table, and NumPy's calls


# Measured on the Isabel trees, on the machine of docs/performance.md.
_SPEEDS = {
    "sum": Speed(Rates(40, 1.4), Rates(90, 4), Rates(25e3, 12e3)),
    "lists": Speed(Rates(4000, 150), Rates(4400, 200), Rates(1e5, 2e4)),
    "function": Speed(Rates(2000, 2000), Rates(2000, 2000), Rates(1e6, 1e6)),
    "path": Speed(Rates(2300, 80), Rates(2200, 100), Rates(1e5, 2e4)),
    "fixed_branch": Speed(Rates(1900, 10), Rates(1900, 10), Rates(2e4, 2e4)),
    "constrained": Speed(Rates(8000, 40), Rates(8000, 40), Rates(2e4, 2e4)),
    "wasserstein": Speed(Rates(600, 10), Rates(600, 10), Rates(2e4, 1e4)),
    "branch with look-ahead": Speed(Rates(10, 0.5), Rates(20, 0.5), Rates(2e5, 5e4)),
    "path with look-ahead": Speed(Rates(100, 5), Rates(100, 5), Rates(2e5, 5e4)),
    "alignment": Speed(Rates(500, 25), Rates(500, 25), Rates(2e5, 5e4)),
    "worst_branch": Speed(Rates(500, 25), Rates(500, 25), Rates(2e5, 5e4)),
    "diagram": Speed(Rates(120, 10), Rates(100, 10), Rates(1e4, 5e3)),
}


def runs_compiled(comparison: Comparison) -> bool:
    """Whether a long job would be compiled."""
    return not callable(comparison.cost) and can_compile(comparison.engine)


def matrix_seconds(forms: Sequence[NormalForm], comparison: Comparison) -> float:
    work = _work(forms, comparison)
    return float(work[1:] @ np.cumsum(work)[:-1]) * _speed(comparison).in_matrix[runs_compiled(comparison)] / 1e9


def seconds_per_cell(forms: Sequence[NormalForm], comparison: Comparison, for_mapping: bool) -> tuple[float, float]:
    """The mean time for a pair of these trees' nodes, in NumPy and compiled."""
    speed, work_per_node = _speed(comparison), _work(forms, comparison).sum() / sum(map(len, forms))
    rates = speed.alone if for_mapping else speed.in_matrix
    return rates.numpy * work_per_node**2 / 1e9, rates.compiled * work_per_node**2 / 1e9


def mapping_seconds(forms: Sequence[NormalForm], comparison: Comparison, pairs: Sequence[tuple[int, int]]) -> float:
    ends, speed, compiled = np.array(pairs, np.int64).reshape(-1, 2), _speed(comparison), runs_compiled(comparison)
    work, nodes = _work(forms, comparison)[ends], np.array([len(form) for form in forms])[ends]
    return float(work.prod(axis=1).sum() * speed.alone[compiled] + nodes.sum() * speed.per_node[compiled]) / 1e9


def _speed(comparison: Comparison) -> Speed:
    cost = comparison.branch_cost
    if comparison.lookahead:
        return _SPEEDS[f"{comparison.method} with look-ahead"]
    if comparison.method != "branch":
        return _SPEEDS[comparison.method]
    return _SPEEDS["function" if isinstance(cost, UserCost) else "sum" if cost.is_sum else "lists"]


def _work(forms: Sequence[NormalForm], comparison: Comparison) -> np.ndarray:
    """A number per tree, such that the work on two trees is the product of theirs."""
    if comparison.lookahead:
        return widest_lookahead(forms, comparison.lookahead)[1] + 1
    if comparison.method == "worst_branch" or (comparison.method == "branch" and callable(comparison.cost)):
        return np.array([(depths(form.parent)[form.leaves] + 1).sum() for form in forms], float)
    return np.array([len(form) for form in forms], float)
