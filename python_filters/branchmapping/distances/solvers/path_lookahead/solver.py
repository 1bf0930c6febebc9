"""The solver for path mappings with look-ahead.

K(n, m) is the cost of all above n and m if two matched paths end there: 0 for two leaves, the best
pairing of their collapses for two saddles, and inf otherwise. S(n, m) is the distance of the subtrees at
n and m, with their own arcs. If the two paths start at heights that differ by d, the subtrees cost the least

    added + |x - d|,   with x = f(n') - f(m'),   added = K(n', m') + the deletions beside both paths

over all ends n' and m'. A cell lists the candidates (x, added) that are best for some possible d.
"""

from __future__ import annotations

import numpy as np

from ....errors import MemoryLimitError
from ....runtime.engines import Entry
from ...costs import power
from ...speeds import seconds_per_cell
from ..collapses.numpy_form import TIED
from ..collapses.solver import LookaheadSolver, alone, plain_pairing
from ..forest import live_rows
from ..leaf_costs import by_node
from ..solver import NO_LEAF_COST, ONE_PAIR, Mapping, Tile
from ..traceback import Edit, Side, first_best
from . import numpy_form

_BYTES_PER_CANDIDATE = 32  # while the pool grows


class PathLookaheadSolver(LookaheadSolver):
    entry = Entry(f"{__package__}.compiled_form", "sweep", "path_lookahead")
    in_numpy = numpy_form.sweep
    bytes_per_cell = 28 + 8 * _BYTES_PER_CANDIDATE

    def bytes_needed(self, for_mapping: bool) -> float:
        """NumPy keeps the lists of all cells, compiled code those of a few rows. Both check them as they grow."""
        seconds = self.cells * seconds_per_cell(self.forms, self.comparison, for_mapping)[0]
        compiled = self.entry.is_worthwhile(seconds, self.comparison.engine, commit=False)
        spared = self.bytes_per_cell - 8 * (1 + for_mapping) if compiled else 0
        rows = (max(map(live_rows, self.forms)) + 1) * self.sizes.max() if compiled else 0
        return super().bytes_needed(for_mapping) - spared * self.largest_pair() + self.bytes_per_cell * rows

    def move_price(self, saddles: np.ndarray, onto: np.ndarray) -> np.ndarray:
        """A contracted arc costs what a deleted one does."""
        return self.cost.delete(self.forest.height[saddles], self.forest.base[saddles])

    def deletion(self, nodes: np.ndarray, at: np.ndarray) -> np.ndarray:
        """Subtrees keep the lengths of their arcs."""
        return self.forest.gone[nodes]

    def _sweep(
        self, tile: Tile, leaf_cost: np.ndarray, stop: np.ndarray, endings: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        forest, totals, limit = self.forest, tile.zeros(), self.comparison.byte_limit
        root = np.repeat(forest.base[forest.start[1:] - 1], np.diff(forest.start))
        most = int(min(limit, 1e15) / _BYTES_PER_CANDIDATE)
        fits, values = self.fill(
            forest, self.collapses, root, tile, self.cost.squared, leaf_cost, most, stop, totals, endings
        )
        if not fits:
            raise MemoryLimitError(
                f"The look-ahead on trees of up to {self.sizes.max():.0f} nodes outgrew the memory limit "
                f"of {limit / 1e9:g} GB. Raise the persistence threshold or the limit."
            )
        return totals, values

    def totals(self, tile: Tile, stop: np.ndarray) -> np.ndarray:
        return self._sweep(tile, NO_LEAF_COST, stop, np.empty((0, 0)))[0]

    def mapping(self, leaf_cost: np.ndarray, stop: np.ndarray) -> Mapping | None:
        endings = np.empty([len(form) for form in self.forms])
        values = self._sweep(ONE_PAIR, by_node(leaf_cost, *self.forms), stop, endings)[1]
        return None if stop[0] else self._trace(values, endings)

    def _trace(self, values: np.ndarray, endings: np.ndarray) -> Mapping:
        table = self.as_tile_table(values)
        a, b = sides = self.sides([np.arange(len(form)) for form in self.forms])
        edits: list[Edit] = []
        deleted: list[list[int]] = [[], []]
        moves: list[list[tuple[int, int]]] = [[], []]
        pending = [(len(a.form) - 1, len(b.form) - 1)]
        for x, y in pending:
            n, m = self._path_ends(a, b, x, y, values[x, y], endings)
            edits.append(((n, int(a.form.parent[x])), (m, int(b.form.parent[y]))))
            deleted[0] += _beside_path(a, x, n)
            deleted[1] += _beside_path(b, y, m)
            if not a.form.degree[n]:
                continue
            plain = plain_pairing(values, a, b, n, m, 0.0)[0] <= TIED * endings[n, m]
            chosen = self.empty_collapses(n, m) if plain else self.best_collapses(table, n, m, 0.0, endings[n, m])
            pairing = self.pairing(table, (n, m), chosen, 0.0)
            pending += pairing.pairs
            for side, form in enumerate(self.forms):
                deleted[side] += pairing.deleted[side]
                moves[side] += [(moved, int(form.parent[moved])) for moved in pairing.moved[side]]
        for side in 0, 1:
            edits += alone(side, sides[side].deletions(deleted[side]))
        return self.with_moves(edits, moves)

    def _path_ends(self, a: Side, b: Side, x: int, y: int, total: float, endings: np.ndarray) -> tuple[int, int]:
        """Where the paths through x and y end to attain `total`. They are mostly short, so the search widens."""
        sizes, count = self.forest.size[[x, y + self.forest.start[1]]], 4
        while True:
            (n, length_a, off_a), (m, length_b, off_b) = map(_paths_from, (a, b), (x, y), np.minimum(sizes, count))
            totals = (
                endings[np.ix_(n, m)] + off_a[:, None] + off_b + power(length_a[:, None] - length_b, self.cost.squared)
            )
            if totals.min() <= TIED * total or count >= sizes.max():
                i, j = divmod(first_best(totals.ravel()), len(m))
                return int(n[i]), int(m[j])
            count *= 4


def _paths_from(side: Side, foot: int, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The first nodes of the subtree at `foot` in pre-order, the lengths of the paths to them, and the deletions."""
    nodes, beside = foot - np.arange(count), [0.0]
    for parent, rest in zip((foot - side.form.parent[nodes[1:]]).tolist(), side.rest[nodes[1:]].tolist()):
        beside.append(beside[parent] + rest)
    return nodes, side.form.height[nodes] - side.form.base[foot], np.array(beside)


def _beside_path(side: Side, foot: int, node: int) -> list[int]:
    siblings = []
    while node != foot:
        parent = side.form.parent[node]
        siblings += [child for child in side.form.child_lists[parent] if child != node]
        node = parent
    return siblings
