"""The subtrees of a normal form, and the table of their distances."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...distances.comparison import Comparison
from ...distances.planning import plan
from ...runtime.threads import run_tasks
from ...trees.merge_tree import MergeTree
from ...trees.normal_form import NormalForm

_TABLES = 3  # the result, and what callers derive from it


def subtree_totals(a: MergeTree, b: MergeTree, comparison: Comparison, poll: Callable[[], None]) -> np.ndarray:
    """Entry (n, m) is the distance, squared if the costs are, between two subtrees with the arcs under them."""
    solver, _ = plan([a, b], comparison, True, result_bytes=8 * _TABLES * len(a.normal) * len(b.normal))
    solver.prepare(1.0, for_mapping=True)
    tables: dict[int, np.ndarray] = {}
    seconds = solver.cells * solver.seconds_per_cell
    run_tasks([0], lambda _, stop: solver.subtree_totals(stop), tables.__setitem__, poll, 1, seconds)
    return tables[0]


def first_above(form: NormalForm) -> np.ndarray:
    """In post-order a subtree is a range of nodes. This is where each begins."""
    first = list(range(len(form)))
    for node, below in enumerate(form.parent[:-1].tolist()):
        first[below] = min(first[below], first[node])
    return np.array(first)
