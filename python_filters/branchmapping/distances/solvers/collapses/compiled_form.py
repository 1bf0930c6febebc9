"""The best pairing of two saddles' collapses, in loops for Numba. numpy_form.py says what a pairing costs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....runtime.engines import inlined, kernel
from ...costs import power
from ..solver import Tile
from ..table_solver import longest, room_for_a_pair
from .listing import NARROW, Collapses
from .numpy_form import HAS_A_PAIR
from .small_assignments import ROW_OF, Four, four_by_four, hungarian, least

#: A collapse's range in `hanging`, the node with which its side of the table begins, and that side's last line.
Side = tuple[int, int, int, int]
#: A hanging subtree's line in the table, and its deletion.
Subtree = tuple[np.uint64, float]


class Workspace(NamedTuple):
    table: np.ndarray  #: a row per node of one tree, a column per node of the other; the last of each is inf
    savings: np.ndarray
    prices: np.ndarray
    links: np.ndarray


class Offers(NamedTuple):
    """The collapses of the column tree: those of up to four subtrees, then the others, each by rising saddle."""

    offset: int  #: the tree's first node
    narrow: int  #: how many are of the first kind
    collapse: np.ndarray
    column: np.ndarray  #: of its saddle
    height: np.ndarray
    reach: np.ndarray
    price: np.ndarray
    lines: np.ndarray  #: of its first four subtrees, with padding
    gone: np.ndarray
    chosen: np.ndarray  #: room for a selection


@kernel
def workspace(start: np.ndarray, tile: Tile, collapses: Collapses) -> Workspace:
    """Room for any pair of the tile's trees."""
    first, begin = collapses.first, collapses.begin
    rows = longest(begin, first[start[tile.row_begin]], first[start[tile.row_end]])
    columns = longest(begin, first[start[tile.column_begin]], first[start[tile.column_end]])
    width, table = max(rows, columns), room_for_a_pair(start, tile)
    return Workspace(table, np.empty((min(rows, columns), width)), np.empty((3, width)), np.empty((4, width), np.int64))


@kernel
def offers_of(collapses: Collapses, height: np.ndarray, begin: int, end: int, work: Workspace) -> Offers:
    """Lay out the collapses of the nodes `begin` to `end` - 1."""
    collapse = collapses.by_height[collapses.first[begin] : collapses.first[end]]
    count, narrow = len(collapse), 0
    column, lines, chosen = np.empty(count, np.uint64), np.empty((count, 4), np.uint64), np.empty(count, np.uint64)
    own, reach, price, gone = np.empty(count), np.empty(count), np.empty(count), np.empty((count, 4))
    for k in range(count):
        d = collapse[k]
        side, m = (collapses.begin[d], collapses.begin[d + 1], begin, work.table.shape[1] - 1), collapses.saddle[d]
        column[k], own[k], reach[k], price[k] = m - begin, height[m], collapses.reach[d], collapses.price[d]
        narrow += side[1] - side[0] <= NARROW
        for place in range(4):
            lines[k, place], gone[k, place] = _subtree(collapses.hanging, collapses.gone, side, place)
    return Offers(begin, narrow, collapse, column, own, reach, price, lines, gone, chosen)


@kernel
def lower_by_pairings(
    collapses: Collapses,
    offers: Offers,
    work: Workspace,
    n: int,
    offset: int,
    own: float,
    exponent: int,
    row: np.ndarray,
    stop: np.ndarray,
) -> None:
    """Lower the row of the saddle n, of height `own` in a tree that starts at `offset`, to its best pairings.

    The surcharge is the saddles' difference to the power of `exponent`; 0 stands for none.
    """
    first, begin, hanging, gone = collapses.first, collapses.begin, collapses.hanging, collapses.gone
    narrow = _choose(offers, 0, offers.narrow, own, collapses.farthest[n], 0)
    count = _choose(offers, offers.narrow, len(offers.chosen), own, collapses.farthest[n], narrow)
    # The narrow pairings come first: their totals rule out most of the others.
    for c in range(first[n], first[n + 1]):
        a = (begin[c], begin[c + 1], offset, work.table.shape[0] - 1)
        if a[1] - a[0] <= NARROW:
            x = _four_subtrees(hanging, gone, a)
            _pair_narrow(offers, work.table, x, collapses.price[c], (own, collapses.reach[c]), exponent, narrow, row)
    for c in range(first[n], first[n + 1]):
        a = (begin[c], begin[c + 1], offset, work.table.shape[0] - 1)
        for index in range(narrow if a[1] - a[0] <= NARROW else 0, count):
            k = offers.chosen[index]
            d, column, moves = offers.collapse[k], offers.column[k], collapses.price[c] + offers.price[k]
            b = (begin[d], begin[d + 1], offers.offset, work.table.shape[1] - 1)
            enough = (a[1] - a[0] >= collapses.pairs[d]) & (b[1] - b[0] >= collapses.pairs[c])
            if enough & (offers.height[k] < collapses.reach[c]) and not stop[0]:
                surcharge = _surcharge(own - offers.height[k], exponent)
                bound = _lower_bound(work.table, hanging, gone, a, b, surcharge, work.prices)
                if moves + bound < row[column] + surcharge:
                    total, nothing = _any_size(work, hanging, gone, a, b, surcharge)
                    row[column] = least(row[column], _pairing(moves, total, nothing, surcharge))


@inlined
def _choose(offers: Offers, begin: int, end: int, low: float, high: float, count: int) -> int:
    """Add the offers in a range that reach above `low` from below `high` to the `count` chosen ones."""
    for k in range(np.uint64(begin), np.uint64(end)):
        if offers.height[k] >= high:
            break
        offers.chosen[np.uint64(count)] = k
        count += offers.reach[k] > low
    return count


@inlined
def _surcharge(difference: float, exponent: int) -> float:
    return power(difference, exponent == 2) if exponent else 0.0


@inlined
def _pairing(moves: float, total: float, nothing: float, surcharge: float) -> float:
    """What a pairing costs, given its assignment's total and that of deleting everything."""
    return moves + (total - least(total, surcharge)) if total < HAS_A_PAIR * nothing else np.inf


@inlined
def _pair_narrow(
    offers: Offers,
    table: np.ndarray,
    x: tuple[Subtree, ...],
    price: float,
    span: tuple[float, float],
    exponent: int,
    count: int,
    row: np.ndarray,
) -> None:
    """Pair the four subtrees x, whose collapse spans these heights, with the first `count` chosen offers."""
    lines, gone, own_gone = offers.lines, offers.gone, x[0][1] + x[1][1] + x[2][1] + x[3][1]
    padding = np.uint64(len(table) - 1)
    for index in range(count):
        k = offers.chosen[index]
        if offers.height[k] >= span[1]:
            break
        y = (lines[k, 0], gone[k, 0]), (lines[k, 1], gone[k, 1]), (lines[k, 2], gone[k, 2]), (lines[k, 3], gone[k, 3])
        surcharge, column = _surcharge(span[0] - offers.height[k], exponent), offers.column[k]
        p, q = _row(table, x[0], y, surcharge), _row(table, x[1], y, surcharge)
        r = s = y[0][1], y[1][1], y[2][1], y[3][1]  # against padding, a subtree is deleted
        if x[2][0] != padding:
            r = _row(table, x[2], y, surcharge)
        if x[3][0] != padding:
            s = _row(table, x[3], y, surcharge)
        total = four_by_four(p, q, r, s)
        nothing = own_gone + y[0][1] + y[1][1] + y[2][1] + y[3][1]
        row[column] = least(row[column], _pairing(price + offers.price[k], total, nothing, surcharge))


@inlined
def _subtree(hanging: np.ndarray, gone: np.ndarray, side: Side, place: int) -> Subtree:
    """The table line and the deletion of a hanging subtree. Beyond the last comes padding, which matches nothing."""
    real, index = side[0] + place < side[1], np.uint64(min(side[0] + place, side[1] - 1))
    line, deletion = hanging[index] - side[2], gone[index]
    return np.uint64(line if real else side[3]), deletion if real else 0.0


@inlined
def _entry(table: np.ndarray, x: Subtree, y: Subtree, surcharge: float) -> float:
    """Matching two subtrees, or deleting both."""
    return least(table[x[0], y[0]] + surcharge, x[1] + y[1])


@inlined
def _four_subtrees(hanging: np.ndarray, gone: np.ndarray, side: Side) -> tuple[Subtree, ...]:
    first, second = _subtree(hanging, gone, side, 0), _subtree(hanging, gone, side, 1)
    return first, second, _subtree(hanging, gone, side, 2), _subtree(hanging, gone, side, 3)


@inlined
def _row(table: np.ndarray, x: Subtree, y: tuple[Subtree, ...], surcharge: float) -> Four:
    first, second = _entry(table, x, y[0], surcharge), _entry(table, x, y[1], surcharge)
    return first, second, _entry(table, x, y[2], surcharge), _entry(table, x, y[3], surcharge)


@inlined
def _lower_bound(
    table: np.ndarray, hanging: np.ndarray, gone: np.ndarray, a: Side, b: Side, surcharge: float, added: np.ndarray
) -> float:
    """Each row pays its cheapest choice, then each column the least that it adds to that."""
    columns, offset, bound = np.uint64(b[1] - b[0]), np.uint64(b[0]), 0.0
    for j in range(columns):
        added[0, j] = gone[offset + j]
    for i in range(np.uint64(a[0]), np.uint64(a[1])):
        row, row_price = np.uint64(hanging[i] - a[2]), gone[i] - surcharge
        for j in range(columns):
            row_price = least(row_price, table[row, np.uint64(hanging[offset + j] - b[2])])
        for j in range(columns):
            added[0, j] = least(added[0, j], table[row, np.uint64(hanging[offset + j] - b[2])] - row_price)
        bound += row_price + surcharge
    for j in range(columns):
        bound += added[0, j]
    return bound


@inlined
def _any_size(
    work: Workspace, hanging: np.ndarray, gone: np.ndarray, a: Side, b: Side, surcharge: float
) -> tuple[float, float]:
    """The assignment's total, and that of deleting everything. The side with fewer subtrees gives its rows."""
    table, savings, prices, links = work
    count_a, count_b = a[1] - a[0], b[1] - b[0]
    few, many, flipped = min(count_a, count_b), max(count_a, count_b), count_a > count_b
    for i in range(count_a):
        x = _subtree(hanging, gone, a, i)
        for j in range(count_b):
            y = _subtree(hanging, gone, b, j)
            row, column = (j, i) if flipped else (i, j)
            savings[np.uint64(row), np.uint64(column)] = _entry(table, x, y, surcharge) - (x[1] + y[1])
    hungarian(savings, few, many, prices, links)
    # The savings have lost the digits of small matches, so the entries themselves are added up.
    total = nothing = 0.0
    for column in range(many):
        row = links[ROW_OF, column] if links[ROW_OF, column] >= 0 else few
        i, j = (column, row) if flipped else (row, column)
        x, y = _subtree(hanging, gone, a, i), _subtree(hanging, gone, b, j)
        total, nothing = total + _entry(table, x, y, surcharge), nothing + x[1] + y[1]
    return total, nothing
