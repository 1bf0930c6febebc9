"""Picks the solver for a job, estimates its time, and refuses a job that would not fit into memory."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

from ..errors import InputError, MemoryLimitError
from ..runtime.threads import thread_count
from ..trees.members import member_label
from ..trees.merge_tree import MergeTree
from .comparison import Comparison
from .costs import UserCost
from .solvers.alignment.solver import AlignmentSolver, arc_labels, require_narrow_saddles
from .solvers.branch_lookahead.solver import BranchLookaheadSolver
from .solvers.candidates.solver import CandidateSolver
from .solvers.collapses.limits import require_few_collapses
from .solvers.fixed.solver import FIXED_METHODS, FixedSolver
from .solvers.path_lookahead.solver import PathLookaheadSolver
from .solvers.quartic.solver import QuarticSolver
from .solvers.solver import Solver
from .solvers.sum_form.solver import SumFormSolver
from .solvers.worst_branch.solver import MOST_LEAVES, WorstBranchSolver, has_few_leaves
from .speeds import mapping_seconds, matrix_seconds, runs_compiled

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
    _require_within_limits(trees, comparison)
    solver = _solver(trees, comparison)
    needed = bytes_of(solver)
    if needed <= room:
        return solver, int(min(room / needed, 1e6))

    def fits(simpler: list[MergeTree]) -> bool:
        try:
            _require_within_limits(simpler, comparison)
        except InputError:  # without its small branches, a tree can be bushier
            return False
        return bytes_of(_solver(simpler, comparison)) <= room

    fitting = least_threshold(trees, fits) if room > 0 else None
    cure = "Take fewer members" if fitting is None else f"Set a persistence threshold of {fitting} %"
    largest = int(solver.sizes.argmax())
    raise MemoryLimitError(
        f"Comparing these {len(trees)} members would take {(needed + result_bytes) / 1e9:.3g} GB, over the limit of "
        f"{comparison.byte_limit / 1e9:g} GB. The largest is {member_label(trees[largest], largest)}, with "
        f"{solver.sizes[largest] + 1:.0f} nodes. {cure}, or raise the memory limit."
    )


def estimate_seconds(
    trees: Sequence[MergeTree],
    comparison: Comparison,
    threads: int | None = None,
    *,
    matrix: bool = True,
    pairs: Sequence[tuple[int, int]] = (),
) -> float:
    """About how long the distance matrix, if wanted, and the mappings of `pairs` of members take together.

    It comes from the trees' sizes and measured speeds, and leaves out Numba's one-time compilation.
    """
    forms = [tree.normal for tree in trees]
    seconds = mapping_seconds(forms, comparison, pairs)
    if matrix and len(trees) > 1:
        workers = min(thread_count(threads), thread_count(None), len(trees) * (len(trees) - 1) // 2)
        seconds += matrix_seconds(forms, comparison) / (workers if runs_compiled(comparison) else 1)
    return seconds


def threshold_for_seconds(
    trees: Sequence[MergeTree],
    comparison: Comparison,
    seconds: float,
    threads: int | None = None,
    *,
    matrix: bool = True,
    pairs: Sequence[tuple[int, int]] = (),
) -> float | None:
    """The `least_threshold` at which `estimate_seconds` is at most `seconds`."""
    return least_threshold(
        trees, lambda simpler: estimate_seconds(simpler, comparison, threads, matrix=matrix, pairs=pairs) <= seconds
    )


def least_threshold(trees: Sequence[MergeTree], fits: Callable[[list[MergeTree]], bool]) -> float | None:
    """The least round persistence threshold, in percent, under which the trees fit; None if there is none."""
    low, high = 0, len(_THRESHOLDS)
    while low < high:
        middle = (low + high) // 2
        simpler = [_with_threshold(tree, _THRESHOLDS[middle]) for tree in trees]
        low, high = (low, middle) if fits(simpler) else (middle + 1, high)
    return _THRESHOLDS[low] if low < len(_THRESHOLDS) else None


def _with_threshold(tree: MergeTree, percent: float) -> MergeTree:
    """The tree's other thresholds stay."""
    persistence, saddle_merge = tree.thresholds
    return tree.simplified(
        max(percent, persistence),
        saddle_merge,
        absolute_threshold=tree.absolute_threshold,
        max_features=tree.max_features,
    )


def _require_within_limits(trees: Sequence[MergeTree], comparison: Comparison) -> None:
    """Refuse trees on which the method's work would explode."""
    if comparison.lookahead:
        require_few_collapses(trees, comparison.lookahead)
    if comparison.method == "alignment":
        require_narrow_saddles(trees)
    if comparison.method == "worst_branch" and not has_few_leaves(trees):
        largest = max(range(len(trees)), key=lambda index: len(trees[index].normal.leaves))
        raise InputError(
            f"method='worst_branch' takes trees of up to {MOST_LEAVES} leaves, but "
            f"{member_label(trees[largest], largest)} has {len(trees[largest].normal.leaves)}. "
            f"Set a persistence threshold of {least_threshold(trees, has_few_leaves)} %, or choose another method."
        )


def _solver(trees: Sequence[MergeTree], comparison: Comparison) -> Solver:
    forms, cost = [tree.normal for tree in trees], comparison.branch_cost
    if comparison.lookahead:
        return (PathLookaheadSolver if comparison.method == "path" else BranchLookaheadSolver)(forms, comparison)
    if comparison.method == "alignment":
        return AlignmentSolver(forms, comparison, arc_labels(trees, comparison.arc_label))
    if comparison.method == "worst_branch":
        return WorstBranchSolver(forms, comparison)
    if comparison.method in FIXED_METHODS:
        return FixedSolver(forms, comparison)
    if isinstance(cost, UserCost):
        return QuarticSolver(forms, comparison)
    return (SumFormSolver if cost.is_sum else CandidateSolver)(forms, comparison)
