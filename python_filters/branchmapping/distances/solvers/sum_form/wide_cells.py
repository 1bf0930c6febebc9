"""The compiled form's cells of wide saddles, which are computed one by one. Only compiled code may import it."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....runtime.engines import inlined
from ...costs import power
from ..forest import Forest
from ..free_solver import LANES
from ..lanes import from_on, least
from .columns import Columns
from .vector_table import Table, row_of
from .wide_saddles import NONE_OF_THREE, best_of_three, offer_to_three


@inlined
def two_matched(forest: Forest, columns: Columns, n: int, m: int, squared: bool, table: Table) -> float:
    """E(n, m) if both children of the binary saddle n are matched with children of the wide saddle m."""
    p, q = row_of(table, forest.children[forest.first[n]]), row_of(table, forest.children[forest.first[n] + 1])
    matched = (np.inf, np.inf, np.inf, 0.0)
    for index in range(np.uint64(forest.first[m]), np.uint64(forest.first[m + 1])):
        b = forest.children[index]
        column = columns.place[np.uint64(b - columns.begin)]
        matched = offer_to_two(matched, p[column], q[column], forest.gone[np.uint64(b)])
    return matched[0] + power(forest.height[n] - forest.height[m], squared)


@inlined
def offer_to_two(matched: tuple[Any, Any, Any, Any], with_1: Any, with_2: Any, skip: Any) -> tuple[Any, Any, Any, Any]:
    """Offer one more child of a wide saddle to the two children of a binary one.

    `matched` holds the least totals with both, only the first, only the second and neither matched.
    """
    both, only_1, only_2, neither = matched
    return (
        least(both + skip, least(only_1 + with_2, only_2 + with_1)),
        least(only_1 + skip, neither + with_1),
        least(only_2 + skip, neither + with_2),
        neither + skip,
    )


@inlined
def three_matched(forest: Forest, columns: Columns, n: int, m: int, squared: bool, table: Table) -> float:
    """E(n, m) if children are matched in pairs, for two wide saddles of which one has three."""
    first, children, gone = forest.first, forest.children, forest.gone
    three_in_n = first[n + 1] - first[n] == 3
    own, other = (n, m) if three_in_n else (m, n)
    c1, c2, c3 = children[first[own]], children[first[own] + 1], children[first[own] + 2]
    # A cell lies at the sum of its row's and its column's offsets, whichever side the three are on.
    at_1, at_2, at_3 = (
        _offset(columns, table, c1, three_in_n),
        _offset(columns, table, c2, three_in_n),
        _offset(columns, table, c3, three_in_n),
    )
    matched = NONE_OF_THREE
    for index in range(first[other], first[other + 1]):
        cells = from_on((0,), table.cells, _offset(columns, table, children[index], not three_in_n))
        matched = offer_to_three(matched, cells[at_1], cells[at_2], cells[at_3], gone[children[index]])
    return best_of_three(matched, gone[c1], gone[c2], gone[c3], power(forest.height[n] - forest.height[m], squared))


@inlined
def _offset(columns: Columns, table: Table, node: int, is_row: bool) -> int:
    return 2 * LANES * table.half * table.line[node - table.begin] if is_row else columns.place[node - columns.begin]


@inlined
def children_block(forest: Forest, columns: Columns, n: int, m: int, table: Table) -> np.ndarray:
    first, children = forest.first, forest.children
    block = np.empty((first[n + 1] - first[n], first[m + 1] - first[m]))
    for i in range(block.shape[0]):
        row = row_of(table, children[first[n] + i])
        for j in range(block.shape[1]):
            block[i, j] = row[columns.place[children[first[m] + j] - columns.begin]]
    return block
