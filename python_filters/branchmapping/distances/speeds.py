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


# Measured on Isabel's trees of 30 to 400 leaves, on the machine of docs/performance.md.
_SPEEDS = {
    "sum": Speed(Rates(25, 0.6), Rates(20, 1), Rates(22e3, 14e3)),
    "lists": Speed(Rates(3500, 120), Rates(3500, 200), Rates(2e5, 4e4)),
    "function": Speed(Rates(2000, 2000), Rates(2000, 2000), Rates(1e6, 1e6)),
    "path": Speed(Rates(2500, 80), Rates(2500, 300), Rates(15e4, 4e4)),
    "fixed_branch": Speed(Rates(30, 7), Rates(30, 7), Rates(18e3, 9e3)),
    "constrained": Speed(Rates(85, 17), Rates(150, 40), Rates(45e3, 2e4)),
    "wasserstein": Speed(Rates(40, 11), Rates(40, 11), Rates(28e3, 6e3)),
    "diagram": Speed(Rates(50, 5), Rates(90, 5), Rates(1e4, 4e3)),
    "alignment": Speed(Rates(1000, 60), Rates(900, 40), Rates(17e4, 3e4)),
    "worst_branch": Speed(Rates(500, 20), Rates(400, 15), Rates(4e5, 5e4)),
    "branch with look-ahead": Speed(Rates(40, 0.7), Rates(40, 1), Rates(33e4, 8e4)),
    "path with look-ahead": Speed(Rates(190, 12), Rates(140, 12), Rates(5e5, 11e4)),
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


def saved_on_mapping(nodes: float, comparison: Comparison) -> float:
    """About the seconds that compiled code saves on two trees of that size."""
    speed = _speed(comparison)
    per_pair, per_node = (rates.numpy - rates.compiled for rates in (speed.alone, speed.per_node))
    return (per_pair * nodes**2 + 2 * per_node * nodes) / 1e9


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
