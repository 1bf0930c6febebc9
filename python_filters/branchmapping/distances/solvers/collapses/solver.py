"""What the solvers with look-ahead share: their collapses, their memory, and a matched saddle's edits."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....trees.normal_form import NormalForm
from ...assignment.dense import children_total
from ...comparison import Comparison
from ...costs import NamedCost
from ..forest import Forest, plant
from ..fronts import TileTable
from ..solver import ONE_PAIR, Mapping
from ..table_solver import TableSolver
from ..traceback import Edit, Side, first_best, pair_up
from .limits import widest_lookahead
from .listing import Collapses, list_collapses
from .numpy_form import lower_by_pairings

_BYTES_PER_HANGING = 100  # while they are listed


class Pairing(NamedTuple):
    """What happens at two matched saddles. Each list of two has an entry per tree."""

    pairs: list[tuple[int, int]]
    deleted: list[list[int]]
    moved: list[list[int]]


class LookaheadSolver(TableSolver):
    cost: NamedCost
    forest: Forest
    collapses: Collapses

    def __init__(self, forms: Sequence[NormalForm], comparison: Comparison) -> None:
        super().__init__(forms, comparison)
        self.lookahead, self.hanging, _ = widest_lookahead(forms, comparison.lookahead)

    @abstractmethod
    def move_price(self, saddles: np.ndarray, onto: np.ndarray) -> np.ndarray:
        """What it costs to pull `saddles` down."""

    @abstractmethod
    def deletion(self, nodes: np.ndarray, at: np.ndarray) -> np.ndarray:
        """What it costs to delete subtrees that have come to hang at other saddles."""

    def reach(self) -> np.ndarray:
        """For each saddle, the height from which on no opposite saddle can match two of its children."""
        return np.full(len(self.forest.height), np.inf)

    def bytes_needed(self, for_mapping: bool) -> float:
        per_cell = self.bytes_per_cell + 8 * for_mapping  # for the extra cost of leaves
        return per_cell * self.largest_pair() + _BYTES_PER_HANGING * self.hanging.sum()

    def prepare(self, share: float, for_mapping: bool) -> None:
        self.choose_engine(share, for_mapping)
        self.forest = plant(self.forms, self.cost, self.comparison.method == "path", self.compiled)
        self.collapses = list_collapses(self.forest, self.lookahead, self.move_price, self.deletion, self.reach())

    def sides(self, deleted_ends: Sequence[np.ndarray]) -> list[Side]:
        spans = map(slice, self.forest.start, self.forest.start[1:])
        return [
            Side(form, self.forest.gone[span], self.forest.rest[span], end)
            for form, span, end in zip(self.forms, spans, deleted_ends)
        ]

    def as_tile_table(self, values: np.ndarray) -> TileTable:
        return TileTable(self.forest.start, ONE_PAIR, values)

    def best_collapses(self, table: TileTable, n: int, m: int, surcharge: float, total: float) -> tuple[int, int]:
        """The first collapses of two saddles of the first two trees whose pairing attains `total`."""
        cell, never = (np.array([n]), np.array([m + self.forest.start[1]])), np.zeros(1)
        ceiling = np.array([total + 1e-12 * surcharge])
        tried = lower_by_pairings(
            self.collapses, self.forest.height, table, cell, np.array([surcharge]), ceiling, never
        )
        c, d, totals = map(np.concatenate, zip(*tried))
        best = first_best((totals + surcharge).tolist())
        return c[best], d[best]

    def empty_collapses(self, n: int, m: int) -> tuple[int, int]:
        return self.collapses.first[n], self.collapses.first[m + self.forest.start[1]]

    def pairing(self, table: TileTable, cell: tuple[int, int], chosen: tuple[int, int], surcharge: float) -> Pairing:
        """The edits at the two saddles of `cell`, if they take the `chosen` collapses."""
        spans = [slice(*self.collapses.begin[c : c + 2]) for c in chosen]
        hanging = [self.collapses.hanging[span] - offset for span, offset in zip(spans, self.forest.start)]
        match = table.values[np.ix_(*hanging)] + surcharge
        gone_a, gone_b = (self.collapses.gone[span] for span in spans)
        places = pair_up(match, range(len(gone_a)), range(len(gone_b)), gone_a, gone_b, self.comparison.engine)
        rows, columns = (nodes.tolist() for nodes in hanging)
        pairs = [(rows[i], columns[j]) for i, j in places]
        deleted = [sorted({*nodes} - {pair[side] for pair in pairs}) for side, nodes in enumerate((rows, columns))]
        return Pairing(pairs, deleted, list(map(_saddles_between, self.forms, cell, (rows, columns))))

    def with_moves(self, edits: list[Edit], moves: Sequence[list[tuple[int, int]]]) -> Mapping:
        """The mapping of `edits`, followed by each tree's moves, given as (saddle, where it ends up)."""
        mapping = self.priced(edits)
        rows = [edit for side in (0, 1) for edit in alone(side, moves[side])]
        ends = [np.array(its, np.int64).reshape(-1, 2) + offset for its, offset in zip(moves, self.forest.start)]
        prices = self.move_price(*np.concatenate(ends).T)
        return Mapping(edits + rows, np.append(mapping.costs, prices), mapping.leaf_pairs, len(rows))


def plain_pairing(values: np.ndarray, a: Side, b: Side, n: int, m: int, surcharge: float) -> tuple[float, float]:
    """The total of the best assignment between two saddles' children, and that of deleting them all."""
    rows, columns = a.form.child_lists[n], b.form.child_lists[m]
    match, gone_a, gone_b = values[np.ix_(rows, columns)] + surcharge, a.gone[rows], b.gone[columns]
    total = children_total(match, np.arange(len(rows)), np.arange(len(columns)), gone_a, gone_b)
    return total, gone_a.sum() + gone_b.sum()


def alone(side: int, ends: Sequence[tuple[int, int]]) -> list[Edit]:
    """Edits that concern only the first tree (side 0) or only the second."""
    return [(None, its) if side else (its, None) for its in ends]


def _saddles_between(form: NormalForm, saddle: int, hanging: list[int]) -> list[int]:
    pulled = {saddle}
    for node in hanging:
        while (node := int(form.parent[node])) not in pulled:
            pulled.add(node)
    return sorted(pulled - {saddle})
