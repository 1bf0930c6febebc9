"""The recurrence for costs that are no sum, and for path mappings, as loops for Numba.

Per cell (n, m) and cost term there is a list of candidates (x, A), and D = min of A + formula(x, d).
The steps for a cell are, as in numpy_form.py:

    sources   the lines of docs/method.md: the smaller cells it draws on, and what each adds to A (cell_sources.py)
    draw      their candidates, and the cell's own if branches or paths can end in it
    prune     those that are best for no d (envelope.py)
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ....runtime.engines import inlined, kernel
from ...assignment.dense import best_assignment, totals_without_each_pair
from ...costs import formula_value
from ..forest import Forest, tile_slots
from ..lanes import WIDTH, borrowed, lane, spread
from .cell_sources import (
    Sources,
    add_binary_pairs,
    add_wide_pairs,
    binary_children_assigned,
    children_block,
    one_sided,
    room_for_sources,
)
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
from .rows import Lists
from .terms import Terms, d_range

_MOST_CONTENDERS = 256  # in one cell, as a multiple of the room that a cell has on average


class Cell(NamedTuple):
    n: int
    m: int
    row: int
    column: int
    root_a: float
    root_b: float


def sweep(
    forest: Forest,
    tile: tuple[int, int, int, int],
    span: tuple[int, int],
    slots: np.ndarray,
    terms: Terms,
    paths: bool,
    leaf_cost: np.ndarray,
    stop: np.ndarray,
    totals: np.ndarray,
    lists: Lists,
) -> bool:
    """For the tile's pairs i < j, compute the rows of the nodes in `span`, and `totals` if the top is among them.

    `slots` gives the nodes' rows in `lists`; if it is empty, they are used again as soon as possible.
    `leaf_cost` is empty, or has a row for each leaf in the span. Returns whether the lists had room enough.
    """
    row_begin, row_end, column_begin, column_end = tile
    start = forest.start
    if len(slots) == 0:
        slots = tile_slots(forest, row_begin, row_end, False)[0]
    workspace = workspace_for(min(lists.room, _MOST_CONTENDERS * lists.room // lists.side.shape[1]))
    for i in range(row_begin, row_end):
        slot = slots[start[i] - start[row_begin] : start[i + 1] - start[row_begin]]
        nodes = max(start[i], span[0]), min(start[i + 1], span[1])
        for j in range(max(column_begin, i + 1), column_end):
            sources = room_for_sources(forest, i, j)
            if not _fill(forest, i, j, nodes, slot, terms, paths, leaf_cost, stop, sources, workspace, lists):
                return False
            if nodes[1] == start[i + 1]:
                totals[i - row_begin, j - column_begin] = lists.side[slot[-1], start[j + 1] - start[j] - 1]
    return True


@kernel
def _fill(
    forest: Forest,
    i: int,
    j: int,
    nodes: tuple[int, int],
    slot: np.ndarray,
    terms: Terms,
    paths: bool,
    leaf_cost: np.ndarray,
    stop: np.ndarray,
    sources: Sources,
    workspace: Workspace,
    lists: Lists,
) -> bool:
    """Compute the cells of some nodes of the tree i and all of the tree j. False if the room does not suffice."""
    forest, slot, terms, sources, workspace, lists = borrowed((forest, slot, terms, sources, workspace, lists))
    start = forest.start
    offsets, root_a, root_b = (start[i], start[j]), forest.base[start[i + 1] - 1], forest.base[start[j + 1] - 1]
    leaf_a = 0
    for n in range(nodes[0], nodes[1]):
        if stop[0]:
            break
        row, degree, leaf_b = slot[n - start[i]], forest.first[n + 1] - forest.first[n], 0
        for m in range(start[j], start[j + 1]):
            cell = Cell(n, m, row, m - offsets[1], root_a, root_b)
            if degree == 0 and forest.level[np.uint64(m)] == 0:
                if not _two_leaves(forest, terms, cell, leaf_cost[leaf_a, leaf_b] if leaf_cost.size else 0.0, lists):
                    return False
                leaf_b += 1
                continue
            count, fresh = one_sided(forest, n, m, offsets, slot, sources), np.inf  # A, if paths can end here
            if count == 4 and degree == 2 and paths:
                fresh = binary_children_assigned(lists.side, sources)
            elif count == 4 and degree == 2:
                count = add_binary_pairs(lists.side, sources)
            elif 0 < degree < count:
                match, gone_n, gone_m = children_block(forest, n, m, lists.side, sources)
                if paths:
                    fresh = best_assignment(match, gone_n, gone_m, None)[0]
                else:
                    count = add_wide_pairs(totals_without_each_pair(match, gone_n, gone_m), sources)
            if not _merge(forest, terms, cell, sources, count, fresh, workspace, lists):
                return False
        leaf_a += degree == 0
    return True


@inlined
def _difference(terms: Terms, term: int, by_node: np.ndarray, cell: Cell) -> float:
    """x from the heights, or d from the bases."""
    return terms.weight_a[term] * by_node[np.uint64(cell.n)] - terms.weight_b[term] * by_node[np.uint64(cell.m)]


@inlined
def _two_leaves(forest: Forest, terms: Terms, cell: Cell, fresh: float, lists: Lists) -> bool:
    row, column, best = np.uint64(cell.row), np.uint64(cell.column), np.inf
    for term in range(np.uint64(len(terms.formula))):
        end = lists.begin[term, row, column]
        if end >= lists.begin[term, row, 0] + lists.room:
            return False
        x, d = _difference(terms, term, forest.height, cell), _difference(terms, term, forest.base, cell)
        lists.x[np.uint64(end)], lists.added[np.uint64(end)] = x, fresh
        lists.begin[term, row, column + np.uint64(1)] = end + (fresh < np.inf)
        best = min(best, fresh + formula_value(terms.formula[term], terms.squared, x, d))
    lists.side[row, column] = best
    return True


@inlined
def _merge(
    forest: Forest,
    terms: Terms,
    cell: Cell,
    sources: Sources,
    count: int,
    fresh: float,
    workspace: Workspace,
    lists: Lists,
) -> bool:
    row, column, best = np.uint64(cell.row), np.uint64(cell.column), np.inf
    both_saddles = forest.level[np.uint64(cell.n)] > 0 and forest.level[np.uint64(cell.m)] > 0
    for term in range(np.uint64(len(terms.formula))):
        end = lists.begin[term, row, column]
        room = min(lists.begin[term, row, 0] + lists.room - end, len(workspace.contenders.x))
        samples, own_x = _samples_of_d(forest, terms, term, cell), _difference(terms, term, forest.height, cell)
        envelope, drawn = _draw(samples, term, own_x, sources, count, fresh, room, workspace.contenders, lists)
        if drawn >= room:
            return False
        end = prune(samples, envelope, workspace, drawn, both_saddles, lists.x, lists.added, end)
        lists.begin[term, row, column + np.uint64(1)] = end
        best = min(best, lane(envelope.best, OWN_LANE))
    lists.side[row, column] = best
    return True


@inlined
def _draw(
    samples: Samples,
    term: int,
    own_x: float,
    sources: Sources,
    count: int,
    fresh: float,
    room: int,
    contenders: Contenders,
    lists: Lists,
) -> tuple[Envelope, int]:
    """The envelope of all candidates, and how many contend. That is `room` if there may be more."""
    formula, squared, d = samples
    envelope = no_envelope()
    drawn: Any = np.int64(0)  # for a plain 0, Numba would compile `offer` twice
    if fresh < np.inf:
        values = formula_value(formula, squared, spread(WIDTH, own_x), d) + fresh
        envelope, drawn = offer(envelope, contenders, drawn, own_x, fresh, values)
    for source in range(np.uint64(count)):
        row, column = np.uint64(sources.row[source]), np.uint64(sources.column[source])
        begin, end = lists.begin[term, row, column], lists.begin[term, row, column + np.uint64(1)]
        if drawn + end - begin >= room:
            return envelope, room
        for k in range(np.uint64(begin), np.uint64(end)):
            x, added = lists.x[k], lists.added[k] + sources.add[source]
            values = formula_value(formula, squared, spread(WIDTH, x), d) + added
            envelope, drawn = offer(envelope, contenders, drawn, x, added, values)
    return envelope, drawn


@inlined
def _samples_of_d(forest: Forest, terms: Terms, term: int, cell: Cell) -> Samples:
    weight_a, weight_b = terms.weight_a[term], terms.weight_b[term]
    own_a, own_b = weight_a * forest.base[np.uint64(cell.n)], weight_b * forest.base[np.uint64(cell.m)]
    low, high = d_range(terms.formula[term], weight_a * cell.root_a, own_a, weight_b * cell.root_b, own_b)
    return Samples(terms.formula[term], terms.squared, across(low, high, own_a - own_b))
