"""The cells of a row that need no pruning: pairs of leaves, and those where no candidate stays within the limit.

Each loop settles such cells from a column on, and returns the first column that it cannot settle.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ....runtime.engines import inlined
from ...costs import formula_value
from ..lanes import line_of
from .bounds import for_any_candidate
from .cell_sources import paths_ended
from .outline import LEAF, WIDE, Pair
from .rows import Lists
from .terms import Terms


@inlined
def pass_in_leaf_row(pair: Pair, n: int, column: int, limit: float, lists: Lists) -> int:
    a, row, terms, last = pair.a[n], pair.slot[n], pair.terms, len(pair.terms.formula) - 1
    floor, side, (begin, last_begin) = line_of(lists.floor, row), line_of(lists.side, row), _begins(lists, row)
    for m in range(column, len(pair.b)):
        b = pair.b[np.uint64(m)]
        if b.heavy == LEAF:
            best = _match(terms, 0, a, b, begin, m, lists)
            floor[m], side[m] = b.extra, min(best, _match(terms, last, a, b, last_begin, m, lists)) if last else best
        elif b.heavy == WIDE or _into_children(b, m, floor) + for_any_candidate(a, b) <= limit:
            return m
        else:
            floor[m], side[m], begin[m + 1], last_begin[m + 1] = np.inf, np.inf, begin[m], last_begin[m]
    return len(pair.b)


@inlined
def pass_in_binary_row(pair: Pair, n: int, column: int, limit: float, lists: Lists) -> int:
    """p and q are the floors of the two children."""
    a, row, heavy_row, light_row = pair.a[n], pair.slot[n], pair.slot[pair.a[n].heavy], pair.slot[n - 1]
    floor, side, (begin, last_begin) = line_of(lists.floor, row), line_of(lists.side, row), _begins(lists, row)
    p, p_side = line_of(lists.floor, heavy_row), line_of(lists.side, heavy_row)
    q, q_side = line_of(lists.floor, light_row), line_of(lists.side, light_row)
    for m in range(column, len(pair.b)):
        b, least = pair.b[np.uint64(m)], min(p[m] + a.heavy_rest, q[m] + a.light_rest)
        if b.heavy >= 0:
            straight = min(p[b.heavy] + q_side[m - 1], q[m - 1] + p_side[b.heavy])
            crossed = min(q[b.heavy] + p_side[m - 1], p[m - 1] + q_side[b.heavy])
            least = min(min(least, min(straight, crossed)), _into_children(b, m, floor))
            if pair.paths:
                least = min(least, paths_ended(a, b, p_side[b.heavy], p_side[m - 1], q_side[b.heavy], q_side[m - 1]))
        if b.heavy == WIDE or least + for_any_candidate(a, b) <= limit:
            return m
        floor[m], side[m], begin[m + 1], last_begin[m + 1] = np.inf, np.inf, begin[m], last_begin[m]
    return len(pair.b)


@inlined
def _into_children(b: Any, m: int, floor: Any) -> float:
    return min(floor[b.heavy] + b.heavy_rest, floor[m - 1] + b.light_rest)  # type: ignore[no-any-return]


@inlined
def _begins(lists: Lists, row: int) -> tuple[Any, Any]:
    """Of the first and the last term. A cost has one or two, and a loop over them would take most of the time."""
    return line_of(lists.begin[0], row), line_of(lists.begin[-1], row)


@inlined
def _match(terms: Terms, term: int, a: Any, b: Any, begin: Any, m: int, lists: Lists) -> float:
    """Enter the one candidate of two leaves, and return its value at their own d."""
    weight_a, weight_b, end, added = terms.weight_a[term], terms.weight_b[term], begin[m], b.extra
    x, d = weight_a * a.height - weight_b * b.height, weight_a * a.base - weight_b * b.base
    lists.x[np.uint64(end)], lists.added[np.uint64(end)], begin[m + 1] = x, added, end + (added < np.inf)
    return added + formula_value(terms.formula[term], terms.squared, x, d)  # type: ignore[no-any-return]
