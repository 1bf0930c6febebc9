"""The distance between two trees, and the mapping that attains it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..runtime.threads import Result, run_tasks
from ..trees.members import comparable
from ..trees.merge_tree import MergeTree
from .comparison import Comparison
from .costs import CostFunction
from .planning import plan
from .solvers.solver import NO_LEAF_COST, ONE_PAIR, Mapping, Solver

MappingCache = dict[tuple[bytes, bytes, Comparison], Mapping]


@dataclass(frozen=True, eq=False)
class Matching:
    """An optimal mapping between two trees, in their own node numbers.

    Attributes
    ----------
    distance : float
    edits : (k, 4) ints
        Rows (leaf_a, saddle_a, leaf_b, saddle_b); -1 on the side that a branch is missing from. A main
        branch has the root for its saddle. The "path" method gives the two ends of each path, "alignment"
        those of each arc, and "constrained" a row per node, with the branch that labels it.
    costs : (k,) floats
        They add up to the distance; if squared, they are squares, and add up to its square.
        For "worst_branch" their maximum takes the place of their sum.
    leaf_pairs : (j, 2) ints
        The maxima that are matched with each other.
    move_count : int
        With look-ahead, the last rows of `edits` are moves: a saddle and the saddle that it is pulled down
        to, on the side of their tree. The branches that ended at the first then end at the second.
    """

    distance: float
    edits: np.ndarray
    costs: np.ndarray
    leaf_pairs: np.ndarray
    move_count: int = 0

    @property
    def operations(self) -> np.ndarray:
        """For each edit "match", "delete", "insert" or "move"."""
        kinds = np.where(self.edits[:, 0] < 0, "insert", np.where(self.edits[:, 2] < 0, "delete", "match"))
        kinds[len(kinds) - self.move_count :] = "move"
        return kinds

    @property
    def branches_a(self) -> np.ndarray:
        """The first tree's decomposition, as rows (leaf, saddle)."""
        return self.edits[(self.edits[:, 0] >= 0) & (self.operations != "move"), :2]

    @property
    def branches_b(self) -> np.ndarray:
        """The second tree's decomposition, as rows (leaf, saddle)."""
        return self.edits[(self.edits[:, 2] >= 0) & (self.operations != "move"), 2:]


def distance(
    a: MergeTree,
    b: MergeTree,
    method: str = "branch",
    cost: str | CostFunction | None = None,
    squared: bool = True,
    *,
    normalized: bool = False,
    lookahead: int = 0,
    arc_label: str = "length",
    engine: str | None = None,
    memory_limit: float | None = None,
) -> float:
    """The exact distance between two split trees or two join trees.

    The branch mapping distance (Wetzels, Leitte and Garth, EuroVis 2022) is the least cost of matching,
    deleting and inserting branches, over all branch decompositions of both trees. It is not a metric.

    Parameters
    ----------
    method : "branch", "fixed_branch", "constrained", "wasserstein", "diagram", "path", "alignment" or "worst_branch"
    cost : one of `COSTS`, or a function
        By default "wasserstein2"; "path" knows only "persistence", and the last two methods have their own.
        A function takes two `Branch`es, or one and None for a deletion, and must be symmetric.
    squared : bool
        Sum the squares of the costs, and take the root at the end.
    normalized : bool
        For "wasserstein" only: measure each branch relative to its parent.
    lookahead : int
        For "path", and for "branch" with a cost that is a sum: two matched saddles may first pull down
        saddles up to this many arcs above them, so that swapped saddles cost little. -1 is unbounded.
    arc_label : "length" or "size"
        For "alignment" only: compare the arcs' lengths, or the sizes of their regions.
    engine : "auto", "numba" or "numpy"
    memory_limit : float
        In GB; 4 unless BRANCHMAPPING_MEMORY_LIMIT is set. Larger jobs are refused.

    >>> a = MergeTree([-1, 0, 1, 1], [0, 3, 10, 6])
    >>> b = MergeTree([-1, 0, 1, 1], [0, 5, 10, 8])
    >>> distance(a, b, cost="birth_persistence", squared=False)
    2.0
    >>> a, b = (MergeTree([-1, 0, 1, 1, 2, 2], [0, 10, 11, *peaks, 51]) for peaks in ((30, 41), (41, 30)))
    >>> round(distance(a, b), 3), round(distance(a, b, lookahead=1), 3)
    (15.556, 1.414)
    """
    comparison = Comparison(
        method,
        cost,
        squared,
        normalized,
        lookahead=lookahead,
        arc_label=arc_label,
        engine=engine,
        memory_limit=memory_limit,
    )
    solver, _ = plan(comparable([a, b]), comparison, for_mapping=False)
    solver.prepare(1.0, for_mapping=False)
    total = _run(solver, lambda stop: solver.totals(ONE_PAIR, stop), lambda: None)[0, 0]
    return math.sqrt(total) if squared else float(total)


def match(
    a: MergeTree,
    b: MergeTree,
    method: str = "branch",
    cost: str | CostFunction | None = None,
    squared: bool = True,
    *,
    normalized: bool = False,
    lookahead: int = 0,
    arc_label: str = "length",
    engine: str | None = None,
    memory_limit: float | None = None,
) -> Matching:
    """An optimal mapping, with the options of `distance`. Ties do not depend on node order or engine.

    >>> a = MergeTree([-1, 0, 1, 1], [0, 3, 10, 6])
    >>> m = match(a, MergeTree([-1, 0], [0, 9]), cost="wasserstein1", squared=False)
    >>> m.distance, m.edits.tolist(), m.costs.tolist()
    (4.0, [[2, 0, 1, 0], [3, 1, -1, -1]], [1.0, 3.0])
    """
    comparison = Comparison(
        method,
        cost,
        squared,
        normalized,
        lookahead=lookahead,
        arc_label=arc_label,
        engine=engine,
        memory_limit=memory_limit,
    )
    return best_matching(a, b, comparison)


def best_matching(
    a: MergeTree,
    b: MergeTree,
    comparison: Comparison,
    leaf_cost: np.ndarray | None = None,
    poll: Callable[[], None] = lambda: None,
    cache: MappingCache | None = None,
) -> Matching:
    """`match`, steered by an extra cost per pair of the normal forms' leaves that the result leaves out."""
    trees = comparable([a, b])
    known = {} if cache is None or leaf_cost is not None else cache
    key = (comparison.key(a), comparison.key(b), comparison)
    if key not in known:
        solver, _ = plan(trees, comparison, for_mapping=True)
        solver.prepare(1.0, for_mapping=True)
        found = _run(solver, lambda stop: solver.mapping(NO_LEAF_COST if leaf_cost is None else leaf_cost, stop), poll)
        assert found is not None
        known[key] = found
    mapping = known[key]
    edits = np.full((len(mapping.edits), 4), -1)
    for side, tree in enumerate((a, b)):
        rows = [row for row, edit in enumerate(mapping.edits) if edit[side]]
        edits[rows, 2 * side : 2 * side + 2] = tree.normal.source[np.array([mapping.edits[r][side] for r in rows])]
    leaves = np.array(mapping.leaf_pairs, np.int64).reshape(-1, 2)
    leaf_pairs = np.column_stack([a.normal.source[leaves[:, 0]], b.normal.source[leaves[:, 1]]])
    total = float(mapping.costs.max()) if comparison.method == "worst_branch" else math.fsum(mapping.costs)
    value = math.sqrt(total) if comparison.squared else total
    return Matching(value, edits, mapping.costs, leaf_pairs, mapping.move_count)


def _run(solver: Solver, work: Callable[[np.ndarray], Result], poll: Callable[[], None]) -> Result:
    results: list[Result] = []
    seconds = solver.cells * solver.seconds_per_cell
    run_tasks([None], lambda _, stop: work(stop), lambda _, result: results.append(result), poll, 1, seconds)
    return results[0]
