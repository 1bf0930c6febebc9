"""Picks the solver for a job, and refuses a job that would not fit into memory."""

from __future__ import annotations

from collections.abc import Sequence

from ..errors import MemoryLimitError
from ..trees.members import member_label
from ..trees.merge_tree import MergeTree
from .comparison import Comparison
from .costs import UserCost
from .solvers.candidates.solver import CandidateSolver
from .solvers.fixed.solver import FIXED_METHODS, FixedSolver
from .solvers.quartic.solver import QuarticSolver
from .solvers.solver import Solver
from .solvers.sum_form.solver import SumFormSolver

_THRESHOLDS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 20, 50, 100)


def plan(
    trees: Sequence[MergeTree], comparison: Comparison, for_mapping: bool, result_bytes: float = 0, leaf_tables: int = 0
) -> tuple[Solver, int]:
    """An unprepared solver, and how many pairs it may work on at once.

    The caller needs `result_bytes` itself, and `leaf_tables` arrays with an entry per pair of leaves.
    """

    def bytes_of(solver: Solver) -> float:
        return solver.bytes_needed(for_mapping) + (2 * leaf_tables * solver.largest_pair() if leaf_tables else 0)

    room = comparison.byte_limit - result_bytes
    solver = _solver(trees, comparison)
    needed = bytes_of(solver)
    if needed <= room:
        return solver, int(min(room / needed, 1e6))

    def fits(threshold: float) -> bool:
        simpler = [tree.simplified(max(threshold, tree.thresholds[0]), tree.thresholds[1]) for tree in trees]
        return bytes_of(_solver(simpler, comparison)) <= room

    low, high = 0 if room > 0 else len(_THRESHOLDS), len(_THRESHOLDS)
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if fits(_THRESHOLDS[middle]) else (middle + 1, high)
    cure = "Take fewer members" if low == len(_THRESHOLDS) else f"Set a persistence threshold of {_THRESHOLDS[low]} %"
    largest = int(solver.sizes.argmax())
    raise MemoryLimitError(
        f"Comparing these {len(trees)} members would take {(needed + result_bytes) / 1e9:.3g} GB, over the limit of "
        f"{comparison.byte_limit / 1e9:g} GB. The largest is {member_label(trees[largest], largest)}, with "
        f"{solver.sizes[largest] + 1:.0f} nodes. {cure}, or raise the memory limit."
    )


def _solver(trees: Sequence[MergeTree], comparison: Comparison) -> Solver:
    forms, cost = [tree.normal for tree in trees], comparison.branch_cost
    if comparison.method in FIXED_METHODS:
        return FixedSolver(forms, comparison)
    if isinstance(cost, UserCost):
        return QuarticSolver(forms, comparison)
    return (SumFormSolver if cost.is_sum else CandidateSolver)(forms, comparison)
