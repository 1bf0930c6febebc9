"""The solver for branch mappings with look-ahead, for costs g(x) + h(d).

For two leaves E(n, m) = g(f(n) - f(m)). Otherwise it is the least of

    E(a, m) + rest(a)     for a child a of n
    E(n, b) + rest(b)     for a child b of m
    a pairing of a collapse of n and one of m, with the surcharge h(f(n) - f(m))
"""

from __future__ import annotations

import numpy as np

from ....runtime.engines import Entry
from ...costs import power
from ..collapses.numpy_form import HAS_A_PAIR, TIED
from ..collapses.solver import LookaheadSolver, alone, plain_pairing
from ..leaf_costs import by_node
from ..solver import NO_LEAF_COST, ONE_PAIR, Mapping, Tile
from ..traceback import ROOT, Edit, Side
from . import numpy_form


class BranchLookaheadSolver(LookaheadSolver):
    entry = Entry(f"{__package__}.compiled_form", "sweep", "branch_lookahead")
    in_numpy = numpy_form.sweep
    bytes_per_cell = 8

    def move_price(self, saddles: np.ndarray, onto: np.ndarray) -> np.ndarray:
        """The feet of all but one of the children's branches move."""
        first, height = self.forest.first, self.forest.height
        return (first[saddles + 1] - first[saddles] - 1) * power(height[saddles] - height[onto], self.cost.squared)

    def deletion(self, nodes: np.ndarray, at: np.ndarray) -> np.ndarray:
        """The branch of the lowest leaf grows longer."""
        forest, leaf = self.forest, self.forest.height[self.forest.lowest[nodes]]
        longer = self.cost.delete(leaf, forest.height[at]) - self.cost.delete(leaf, forest.base[nodes])
        return forest.gone[nodes] + longer

    def reach(self) -> np.ndarray:
        """The second highest crest among the children. A branch never pays against one that starts above its crest.

        The crest is the leaf, or if squared the point three quarters up its arc (docs/method.md).
        """
        forest = self.forest
        crest = (forest.height - (forest.height - forest.base) * (0.25 if self.cost.squared else 0.0)).tolist()
        reach = [-np.inf] * len(crest)
        for form, offset in zip(self.forms, forest.start.tolist()):
            for node, children in enumerate(form.child_lists, offset):
                if children:
                    reach[node], crest[node] = sorted([crest[offset + child] for child in children])[-2:]
        return np.array(reach)

    def _sweep(self, tile: Tile, leaf_cost: np.ndarray, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        totals = tile.zeros()
        return totals, self.fill(self.forest, self.collapses, tile, self.cost.squared, leaf_cost, stop, totals)

    def totals(self, tile: Tile, stop: np.ndarray) -> np.ndarray:
        return self._sweep(tile, NO_LEAF_COST, stop)[0]

    def mapping(self, leaf_cost: np.ndarray, stop: np.ndarray) -> Mapping | None:
        values = self._sweep(ONE_PAIR, by_node(leaf_cost, *self.forms), stop)[1]
        return None if stop[0] else self._trace(values)

    def _trace(self, values: np.ndarray) -> Mapping:
        table, start = self.as_tile_table(values), self.forest.start
        # Unless squared, all decompositions are equally cheap to delete.
        lowest = self.forest.lowest[: start[1]], self.forest.lowest[start[1] :] - start[1]
        a, b = sides = self.sides(lowest if self.cost.squared else [form.elder for form in self.forms])
        edits: list[Edit] = []
        deleted: list[list[tuple[int, int]]] = [[], []]
        moves: list[list[tuple[int, int]]] = [[], []]
        pending = [(len(a.form) - 1, ROOT, len(b.form) - 1, ROOT)]
        for n, p, m, q in pending:
            if not a.form.degree[n] and not b.form.degree[m]:
                edits.append(((n, p), (m, q)))
                continue
            surcharge = power(a.form.height[n] - b.form.height[m], self.cost.squared)
            if _children_pair_up(values, a, b, n, m, surcharge):
                chosen = self.empty_collapses(n, m)
            elif passing := _passing_child(values, a, b, n, m):
                side, child = passing
                siblings = [node for node in sides[side].children((n, m)[side]) if node != child]
                deleted[side] += sides[side].deletions(siblings)
                pending.append((n, p, child, q) if side else (child, p, m, q))
                continue
            else:
                chosen = self.best_collapses(table, n, m, surcharge, values[n, m])
            pairing = self.pairing(table, (n, m), chosen, surcharge)
            main = max(pairing.pairs, key=lambda pair: a.form.height[a.form.elder[pair[0]]])
            pending += [(x, p, y, q) if (x, y) == main else (x, n, y, m) for x, y in pairing.pairs]
            for side, saddle in enumerate((n, m)):
                moves[side] += [(moved, saddle) for moved in pairing.moved[side]]
                for node in pairing.deleted[side]:
                    (leaf, _), *others = sides[side].deletions([node])
                    deleted[side] += [(leaf, saddle), *others]
        return self.with_moves(edits + alone(0, deleted[0]) + alone(1, deleted[1]), moves)


def _children_pair_up(values: np.ndarray, a: Side, b: Side, n: int, m: int, surcharge: float) -> bool:
    """Whether E(n, m) is attained by matching the two saddles as they are."""
    if not a.form.degree[n] or not b.form.degree[m]:
        return False
    total, nothing = plain_pairing(values, a, b, n, m, surcharge)
    return total <= TIED * (values[n, m] + surcharge) and total < HAS_A_PAIR * nothing


def _passing_child(values: np.ndarray, a: Side, b: Side, n: int, m: int) -> tuple[int, int] | None:
    """The side and the child that attain E(n, m) with their siblings deleted, if any do."""
    options = [(values[child, m] + a.rest[child], 0, child) for child in a.children(n)]
    options += [(values[n, child] + b.rest[child], 1, child) for child in b.children(m)]
    return next(((side, child) for total, side, child in options if total <= TIED * values[n, m]), None)
