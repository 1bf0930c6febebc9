"""The total of one good mapping: the recurrence of compiled_form.py, with a single candidate kept per cell."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ....runtime.engines import inlined, kernel
from ...costs import formula_value
from ..forest import Forest
from ..lanes import borrowed, line_of
from .cell_sources import Sources, any_sources, paths_ended
from .outline import LEAF, WIDE, Pair


class Choice(NamedTuple):
    rank: float
    cell: int  #: in the flat table
    add: float


@kernel
def upper_bound(forest: Forest, pair: Pair, stop: np.ndarray, sources: Sources) -> float:
    """No less than the total of the two trees, and mostly within a tenth of it."""
    table = np.empty((4, pair.slot.max() + 1, len(pair.b)))
    for n in range(len(pair.a)):
        if stop[0]:
            return np.inf
        _fill_row(n, *borrowed((forest, pair, sources, table)))
    return table[3, pair.slot[-1], -1]  # type: ignore[no-any-return]


@inlined
def _fill_row(n: int, forest: Forest, pair: Pair, sources: Sources, table: np.ndarray) -> None:
    """A candidate's rank is its value at half the cell's d, since most branches start lower and nearer together."""
    xs, addeds, ranks, side = line_of(table[0], 0), line_of(table[1], 0), line_of(table[2], 0), line_of(table[3], 0)
    a, width, formula, squared = pair.a[n], len(pair.b), pair.terms.formula[0], pair.terms.squared
    row, p, q = pair.slot[n] * width, pair.slot[max(a.heavy, 0)] * width, pair.slot[max(n - 1, 0)] * width
    for m in range(width):
        b, fresh, best = pair.b[np.uint64(m)], np.inf, Choice(np.inf, row + m, 0.0)
        if a.heavy == WIDE or b.heavy == WIDE:
            count, fresh = any_sources(forest, pair, n, m, table[3], sources)
            for k in range(count):
                best = _better(best, ranks, sources.row[k] * width + sources.column[k], sources.add[k])
        elif b.heavy != LEAF:
            if a.heavy != LEAF:
                best = _better(_better(best, ranks, p + m, a.heavy_rest), ranks, q + m, a.light_rest)
                cells = p + b.heavy, p + m - 1, q + b.heavy, q + m - 1
                if pair.paths:
                    fresh = paths_ended(a, b, side[cells[0]], side[cells[1]], side[cells[2]], side[cells[3]])
                else:
                    best = _better(_better(best, ranks, cells[0], side[cells[3]]), ranks, cells[3], side[cells[0]])
                    best = _better(_better(best, ranks, cells[1], side[cells[2]]), ranks, cells[2], side[cells[1]])
            best = _better(_better(best, ranks, row + m - 1, b.light_rest), ranks, row + b.heavy, b.heavy_rest)
        elif a.heavy != LEAF:
            best = _better(_better(best, ranks, p + m, a.heavy_rest), ranks, q + m, a.light_rest)
        else:
            fresh = 0.0
        x, added, d = xs[best.cell], addeds[best.cell] + best.add, a.base - b.base
        if fresh < np.inf and (
            not pair.paths or fresh + formula_value(formula, squared, a.height - b.height, d / 2) < best.rank
        ):
            x, added = a.height - b.height, fresh
        xs[row + m], addeds[row + m] = x, added
        ranks[row + m] = added + formula_value(formula, squared, x, d / 2)
        side[row + m] = added + formula_value(formula, squared, x, d)


@inlined
def _better(best: Choice, ranks: Any, cell: int, add: float) -> Choice:
    rank = ranks[cell] + add
    wins = rank < best.rank
    return Choice(rank if wins else best.rank, cell if wins else best.cell, add if wins else best.add)
