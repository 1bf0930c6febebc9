"""What every method offers to the code that schedules pairs and reports matchings."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...trees.normal_form import NormalForm
from ..comparison import Comparison
from .traceback import Edit

NO_LEAF_COST = np.empty((0, 0))


class Tile(NamedTuple):
    """The pairs i < j with i in one range of members and j in another."""

    row_begin: int
    row_end: int
    column_begin: int
    column_end: int

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.row_begin, self.row_end), slice(self.column_begin, self.column_end)

    def zeros(self) -> np.ndarray:
        return np.zeros((self.row_end - self.row_begin, self.column_end - self.column_begin))

    def wanted(self) -> np.ndarray:
        return np.arange(self.row_begin, self.row_end)[:, None] < np.arange(self.column_begin, self.column_end)

    def pairs(self) -> Iterator[tuple[int, int]]:
        for i in range(self.row_begin, self.row_end):
            for j in range(max(self.column_begin, i + 1), self.column_end):
                yield i, j


ONE_PAIR = Tile(0, 1, 1, 2)


class Mapping(NamedTuple):
    """An optimal mapping in the numbering of the normal forms."""

    edits: list[Edit]
    costs: np.ndarray
    leaf_pairs: list[tuple[int, int]]
    move_count: int = 0  #: how many of the last edits lower a saddle


class Solver(ABC):
    """One method, prepared for a list of trees. A total is a distance before the root is taken.

    `stop` is an array whose one entry another thread sets to end the work; the result is then void.
    """

    compiled = False
    #: Rough speed, and the size of a tile, both in pairs of nodes.
    seconds_per_cell: float
    tile_cells: float

    def __init__(self, forms: Sequence[NormalForm], comparison: Comparison) -> None:
        self.forms = forms
        self.comparison = comparison
        self.cost = comparison.branch_cost
        sizes = [len(form.parent) for form in forms]
        self.sizes, self.nodes, self.largest = np.array(sizes, float), sum(sizes), max(sizes)
        self.cells = (self.nodes**2 - sum(size * size for size in sizes)) / 2

    @abstractmethod
    def bytes_needed(self, for_mapping: bool) -> float:
        """Working memory for the most demanding pair. Allocates nothing large."""

    @abstractmethod
    def prepare(self, share: float, for_mapping: bool) -> None:
        """Choose the engine, given that `share` of all pairs is wanted, and do the work per tree."""

    @abstractmethod
    def totals(self, tile: Tile, stop: np.ndarray) -> np.ndarray:
        """The tile's totals. Entries with i >= j mean nothing."""

    @abstractmethod
    def mapping(self, leaf_cost: np.ndarray, stop: np.ndarray) -> Mapping | None:
        """The best mapping of the first two trees, if matching two leaves costs `leaf_cost` extra."""

    def subtree_totals(self, stop: np.ndarray) -> np.ndarray:
        """Entry (n, m) is the total of two subtrees of the first two trees, with the arcs under them.

        The solver must be prepared for a mapping. Only those that search all decompositions have it.
        """
        raise NotImplementedError

    def largest_pair(self) -> float:
        return float(np.sort(self.sizes)[-2:].prod())

    def priced(self, edits: list[Edit]) -> Mapping:
        """The mapping of the first two trees whose edits compare heights as they are."""
        a, b = self.forms[:2]
        costs = np.empty(len(edits))
        matched = [k for k, (in_a, in_b) in enumerate(edits) if in_a and in_b]
        ends_a, ends_b = (np.array([edits[k][side] for k in matched]) for side in (0, 1))
        costs[matched] = self.cost.match(*a.end_heights[ends_a.T], *b.end_heights[ends_b.T])
        for side, form in enumerate((a, b)):
            alone = [k for k, edit in enumerate(edits) if edit[1 - side] is None]
            ends = np.array([edits[k][side] for k in alone], np.int64).reshape(-1, 2)
            costs[alone] = self.cost.delete(*form.end_heights[ends.T])
        uppers = zip(ends_a[:, 0].tolist(), ends_b[:, 0].tolist())
        return Mapping(edits, costs, [(n, m) for n, m in uppers if not a.degree[n]])
