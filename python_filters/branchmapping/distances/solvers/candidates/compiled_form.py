"""The recurrence for costs that are no sum, and for path mappings, as loops for Numba.

Per cell (n, m) and cost term there is a list of candidates (x, A), and D = min of A + formula(x, d).
The steps for a cell are, as in numpy_form.py:

    sources   the lines of docs/method.md: the smaller cells it draws on, and what each adds to A (cell_sources.py)
    draw      their candidates, and the cell's own if branches or paths can end in it
    prune     those that are best for no d (envelope.py)

Given a limit on the total (greedy.py), the candidates that must exceed it go too (bounds.py). That leaves most
cells empty, and passing.py runs through those.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ....runtime.engines import inlined, kernel
from ...costs import PERSISTENCE, formula_value
from ..forest import Forest, tile_slots
from ..lanes import WIDTH, borrowed, lane, spread
from .bounds import Limit, Remainder, for_any_candidate, limit_for, remainder_of, still_to_pay
from .cell_sources import Sources, any_sources, binary_sources, room_for_sources
from .envelope import (
    OWN_LANE,
    Contenders,
    Envelope,
    Samples,
    Workspace,
    across,
    no_envelope,
    offer,
    prune,
    workspace_for,
)
from .greedy import upper_bound
from .outline import LEAF, WIDE, Pair, outline_of
from .passing import pass_in_binary_row, pass_in_leaf_row
from .rows import Lists
from .terms import Terms, d_range

_MOST_CONTENDERS = 256  # in one cell, as a multiple of the room that a cell has on average


class Offered(NamedTuple):
    envelope: Envelope
    contenders: int
    floor: float


def sweep(
    forest: Forest,
    tile: tuple[int, int, int, int],
    span: tuple[int, int],
    slots: np.ndarray,
    terms: Terms,
    paths: bool,
    most: float,
    leaf_cost: np.ndarray,
    stop: np.ndarray,
    totals: np.ndarray,
    lists: Lists,
) -> bool:
    """For the tile's pairs i < j, compute the rows of the nodes in `span`, and `totals` if the top is among them.

    `slots` gives the nodes' rows in `lists`. If it is empty, only the totals are wanted: the rows are used again as
    soon as possible, and lack what is of no optimal mapping. Otherwise they lack what costs more than `most` in all.
    `leaf_cost` is empty, or has a row for each leaf in the span. Returns whether the lists had room enough.
    """
    row_begin, row_end, column_begin, column_end = tile
    start, totals_alone = forest.start, len(slots) == 0
    if totals_alone:
        slots = tile_slots(forest, row_begin, row_end, False)[0]
    workspace = workspace_for(min(lists.room, _MOST_CONTENDERS * lists.room // lists.side.shape[1]))
    for i in range(row_begin, row_end):
        a, slot = outline_of(forest, i, terms), slots[start[i] - start[row_begin] : start[i + 1] - start[row_begin]]
        nodes = max(start[i], span[0]) - start[i], min(start[i + 1], span[1]) - start[i]
        for j in range(max(column_begin, i + 1), column_end):
            pair = Pair((start[i], start[j]), a, outline_of(forest, j, terms), slot, terms, paths)
            sources = room_for_sources(forest, i, j)
            limit = limit_for(forest, pair, upper_bound(forest, pair, stop, sources) if totals_alone else most)
            if not _fill(forest, pair, nodes, limit, leaf_cost, stop, sources, workspace, lists):
                return False
            if nodes[1] == len(a):
                totals[i - row_begin, j - column_begin] = lists.side[slot[-1], len(pair.b) - 1]
    return True


@kernel
def _fill(
    forest: Forest,
    pair: Pair,
    nodes: tuple[int, int],
    limit: Limit,
    leaf_cost: np.ndarray,
    stop: np.ndarray,
    sources: Sources,
    workspace: Workspace,
    lists: Lists,
) -> bool:
    """Compute the cells of some nodes of the first tree and all of the second. False if the room does not suffice."""
    forest, pair, sources, workspace, lists = borrowed((forest, pair, sources, workspace, lists))
    leaves = 0
    for n in range(nodes[0], nodes[1]):
        if stop[0]:
            break
        kind = pair.a[n].heavy
        if kind == LEAF and leaf_cost.size:
            _spread_leaf_cost(leaf_cost[leaves], pair.b)
            leaves += 1
        m: Any = np.int64(0)  # for a plain 0, Numba would compile each step twice
        while True:
            if kind == LEAF:
                m = pass_in_leaf_row(pair, n, m, limit.total, lists)
            elif kind != WIDE:
                m = pass_in_binary_row(pair, n, m, limit.total, lists)
            if m == len(pair.b):
                break
            if kind == WIDE or pair.b[m].heavy == WIDE:
                count, fresh = any_sources(forest, pair, n, m, lists.side, sources)
            else:
                count, fresh = binary_sources(pair, n, m, lists.side, sources)
            if not _merge(pair, n, m, limit, sources, count, fresh, workspace, lists):
                return False
            m += 1
    return True


@kernel
def _spread_leaf_cost(by_leaf: np.ndarray, nodes: np.ndarray) -> None:
    leaf = 0
    for m in range(len(nodes)):
        if nodes[m].heavy == LEAF:
            nodes[m].extra, leaf = by_leaf[leaf], leaf + 1


@inlined
def _merge(
    pair: Pair,
    n: int,
    m: int,
    limit: Limit,
    sources: Sources,
    count: int,
    fresh: float,
    workspace: Workspace,
    lists: Lists,
) -> bool:
    """`fresh` is the A of the cell's own candidate, or infinite."""
    row, column = np.uint64(pair.slot[np.uint64(n)]), np.uint64(m)
    a, b, terms, best, floor = pair.a[np.uint64(n)], pair.b[column], pair.terms, np.inf, np.inf
    count = _within_budget(sources, count, limit.total - for_any_candidate(a, b), lists.floor)
    for term in range(np.uint64(len(terms.formula))):
        end = lists.begin[term, row, column]
        # Each later cell of a leaf's row may bring a candidate unasked.
        room = min(lists.begin[term, row, 0] + lists.room - end - len(pair.b), len(workspace.contenders.x))
        own_x = terms.weight_a[term] * a.height - terms.weight_b[term] * b.height
        samples, remainder = _prospects(pair, term, a, b, own_x, limit)
        offered = Offered(no_envelope(), np.int64(0), floor)  # type: ignore[arg-type]
        if fresh < np.inf:
            offered = _offer(offered, own_x, fresh, samples, remainder, limit, workspace.contenders)
        for source in range(np.uint64(count)):
            begin = lists.begin[term, np.uint64(sources.row[source]), np.uint64(sources.column[source])]
            stop = lists.begin[term, np.uint64(sources.row[source]), np.uint64(sources.column[source] + 1)]
            if offered.contenders + stop - begin >= room:
                return False
            for k in range(np.uint64(begin), np.uint64(stop)):
                added = lists.added[k] + sources.add[source]
                offered = _offer(offered, lists.x[k], added, samples, remainder, limit, workspace.contenders)
        if offered.contenders:
            both_saddles = (a.heavy != LEAF) & (b.heavy != LEAF)
            end = prune(
                samples, offered.envelope, workspace, offered.contenders, both_saddles, lists.x, lists.added, end
            )
            best, floor = min(best, lane(offered.envelope.best, OWN_LANE)), offered.floor
        lists.begin[term, row, column + np.uint64(1)] = end
    lists.side[row, column], lists.floor[row, column] = best, floor
    return True


@inlined
def _within_budget(sources: Sources, count: int, budget: float, floor: np.ndarray) -> int:
    """Close up the sources that have a candidate whose A stays within the budget."""
    kept = np.uint64(0)
    for source in range(np.uint64(count)):
        row, column, add = sources.row[source], sources.column[source], sources.add[source]
        sources.row[kept], sources.column[kept], sources.add[kept] = row, column, add
        kept += np.uint64(floor[np.uint64(row), np.uint64(column)] + add <= budget)
    return np.int64(kept)  # type: ignore[return-value]


@inlined
def _prospects(pair: Pair, term: int, a: Any, b: Any, own_x: float, limit: Limit) -> tuple[Samples, Remainder]:
    terms, root_a, root_b = pair.terms, pair.a[np.uint64(len(pair.a) - 1)].base, pair.b[np.uint64(len(pair.b) - 1)].base
    formula, weight_a, weight_b = terms.formula[term], terms.weight_a[term], terms.weight_b[term]
    low, high = d_range(formula, weight_a * root_a, weight_a * a.base, weight_b * root_b, weight_b * b.base)
    if formula != PERSISTENCE:
        low, high = min(max(low, -limit.d), limit.d), max(min(high, limit.d), -limit.d)
    samples = Samples(formula, terms.squared, across(low, high, weight_a * a.base - weight_b * b.base))
    return samples, remainder_of(terms, term, a.shortest - b.shortest, own_x, low, high)


@inlined
def _offer(
    so_far: Offered, x: float, added: float, samples: Samples, remainder: Remainder, limit: Limit, room: Contenders
) -> Offered:
    if added + still_to_pay(remainder, samples.squared, x) > limit.total:
        return so_far
    values = formula_value(samples.formula, samples.squared, spread(WIDTH, x), samples.d) + added
    envelope, contenders = offer(so_far.envelope, room, so_far.contenders, x, added, values)
    return Offered(envelope, contenders, min(so_far.floor, added))
