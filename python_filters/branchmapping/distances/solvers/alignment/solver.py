"""The solver for tree alignments (Jiang, Wang and Zhang), for saddles of few children.

A(F, G) aligns a group F of sibling subtrees with a group G. With x the first of F, it is the least of

    |x - y| + A(children of x, children of y) + A(F - x, G - y)    for y in G
    |x| + A(children of x, G') + A(F - x, G - G')                  for a subset G' of G
    |y| + A(F', children of y) + A(F - F', G - y)                  for y in G, and a subset F' of F with x

where a node stands for its label. Against the empty group all nodes are gaps.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....errors import InputError
from ....runtime.engines import Entry
from ....trees.members import member_label
from ....trees.merge_tree import MergeTree
from ....trees.normal_form import NormalForm
from ...comparison import Comparison
from ...costs import power
from ..fronts import TileTable
from ..leaf_costs import by_node
from ..solver import NO_LEAF_COST, ONE_PAIR, Mapping, Tile
from ..table_solver import TableSolver
from ..traceback import Edit, first_best
from . import numpy_form
from .groups import MOST_CHILDREN, group_count, list_groups


def require_narrow_saddles(trees: Sequence[MergeTree]) -> None:
    for index, tree in enumerate(trees):
        if tree.normal.degree.max() > MOST_CHILDREN:
            cure = "Lower the saddle merge threshold" if tree.thresholds[1] else "Raise the persistence threshold"
            raise InputError(
                f"method='alignment' takes saddles of up to {MOST_CHILDREN} children, but {member_label(tree, index)} "
                f"has one of {tree.normal.degree.max()}. {cure}, or choose method='path'."
            )


def arc_labels(trees: Sequence[MergeTree], kind: str) -> list[np.ndarray]:
    """For each tree, the length or the region size of each node's arc."""
    labels = []
    for index, tree in enumerate(trees):
        label = tree.normal.height - tree.normal.base if kind == "length" else tree.arc_sizes()
        if label is None:
            raise InputError(
                f"arc_label='size' needs the sizes of the arcs' regions, which {member_label(tree, index)} lacks. "
                "Build the trees from fields or with their segmentations, or choose arc_label='length'."
            )
        labels.append(label)
    return labels


class AlignmentSolver(TableSolver):
    entry = Entry(f"{__package__}.compiled_form", "sweep", "alignment")
    in_numpy = numpy_form.sweep
    bytes_per_cell = 18

    def __init__(self, forms: Sequence[NormalForm], comparison: Comparison, labels: Sequence[np.ndarray]) -> None:
        super().__init__(forms, comparison)
        self.labels = labels

    def bytes_needed(self, for_mapping: bool) -> float:
        counts = np.sort([float(group_count(form)) for form in self.forms])
        return 8 * counts[-2:].prod() + 8 * for_mapping * self.largest_pair()

    def prepare(self, share: float, for_mapping: bool) -> None:
        self.choose_engine(share, for_mapping)
        self.groups = list_groups(self.forms, self.labels, self.cost.squared)

    def _sweep(self, tile: Tile, leaf_cost: np.ndarray, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        totals = tile.zeros()
        return totals, self.fill(self.groups, tile, self.cost.squared, leaf_cost, stop, totals)

    def totals(self, tile: Tile, stop: np.ndarray) -> np.ndarray:
        return self._sweep(tile, NO_LEAF_COST, stop)[0]

    def mapping(self, leaf_cost: np.ndarray, stop: np.ndarray) -> Mapping | None:
        extra = by_node(leaf_cost, *self.forms)
        values = self._sweep(ONE_PAIR, extra, stop)[1]
        return (
            None if stop[0] else self._edits(self._matched_nodes(TileTable(self.groups.start, ONE_PAIR, values), extra))
        )

    def _matched_nodes(self, table: TileTable, extra: np.ndarray) -> list[tuple[int, int]]:
        groups, squared, pairs = self.groups, self.cost.squared, []
        pending = [(groups.start[1] - 1, groups.start[2] - 1)]
        for f, g in pending:
            if not groups.rank[f] or not groups.rank[g]:
                continue
            x, members = groups.first_member[f], range(*groups.first_member[g : g + 2])
            splits_with_x = range(groups.first_split[f], groups.first_split[f : f + 2].sum() // 2)
            # Each side of a line is a member or a split, and hands on two groups.
            lines = [(True, x, True, y) for y in members]
            totals = [numpy_form.matched(groups, table, x, y, squared) for y in members]
            if extra.size:
                totals = (totals + extra[groups.node[x], groups.node[members]]).tolist()
            for split in range(*groups.first_split[g : g + 2]):
                lines.append((True, x, False, split))
                totals.append(numpy_form.first_is_gap(groups, table, x, split, squared))
            for y in members:
                lines += [(False, split, True, y) for split in splits_with_x]
                totals += [numpy_form.second_is_gap(groups, table, split, y, squared) for split in splits_with_x]
            is_member_a, in_a, is_member_b, in_b = lines[first_best(totals)]
            if is_member_a and is_member_b:
                pairs.append((int(groups.node[in_a]), int(groups.node[in_b])))
            pending += zip(self._handed_on(is_member_a, in_a), self._handed_on(is_member_b, in_b))
        return pairs

    def _handed_on(self, is_member: bool, index: int) -> tuple[int, int]:
        groups = self.groups
        return (
            (groups.above[index], groups.others[index]) if is_member else (groups.part[index], groups.remainder[index])
        )

    def _edits(self, pairs: list[tuple[int, int]]) -> Mapping:
        """A row per matched pair of arcs, then one per gap."""
        (a, b), (label_a, label_b) = self.forms, self.labels
        arcs_a, arcs_b = (list(enumerate(form.parent.tolist())) for form in self.forms)
        gaps_a, gaps_b = (sorted({*range(len(self.forms[side]))} - {pair[side] for pair in pairs}) for side in (0, 1))
        edits: list[Edit] = [(arcs_a[n], arcs_b[m]) for n, m in pairs]
        edits += [(arcs_a[n], None) for n in gaps_a]
        edits += [(None, arcs_b[m]) for m in gaps_b]
        differences = np.concatenate([[label_a[n] - label_b[m] for n, m in pairs], label_a[gaps_a], label_b[gaps_b]])
        leaf_pairs = [(n, m) for n, m in pairs if not a.degree[n] and not b.degree[m]]
        return Mapping(edits, power(differences, self.cost.squared), leaf_pairs)
