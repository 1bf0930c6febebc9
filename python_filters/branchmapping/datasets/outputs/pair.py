"""Two members under their optimal mapping: why their distance is what it is."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...distances.pairwise import Matching
from ...tracking.colors import NEUTRAL, feature_colors
from ...tracking.tracks import Tracking
from ...trees.merge_tree import MergeTree
from .layouts import side_by_side
from .planar import Diagram, diagram
from .scene import Scene


class Pair:
    """The edits are numbered from the costliest. Two matched branches share a colour, and the others are grey."""

    def __init__(
        self, trees: Sequence[MergeTree], matching: Matching, captions: Sequence[str], size: np.ndarray
    ) -> None:
        order = np.argsort(-matching.costs, kind="stable")
        self.trees, self.distance, self.costs = list(trees), matching.distance, matching.costs[order]
        self.edits = matching.edits[order].reshape(-1, 2, 2)  # by edit, side, and upper or lower end
        self.operations = matching.operations[order]
        linked = set(map(tuple, matching.leaf_pairs.tolist()))
        # Where the branches of a method overlap, those that link two maxima lie on top, and moves above those.
        on_top = [tuple(tips) in linked for tips in self.edits[:, :, 0].tolist()] + 2 * (self.operations == "move")
        turns = np.argsort(on_top, kind="stable").tolist()
        self.arc_edits = [_arc_edits(tree, self.edits[:, side], turns) for side, tree in enumerate(trees)]
        labels = [np.full(len(tree.parent), -1) for tree in trees]
        for tree, ids, edits in zip(trees, labels, self.arc_edits):
            ids[tree.normal.leaf_source] = edits[tree.normal.leaves] if tree.value_range else -1
        tracking = Tracking(self.trees, labels, "topology", None, None, [], [])
        shifts = side_by_side([0, 1], size, 2)
        self.scene = Scene(tracking, self._colors(), np.ones(len(order), bool), shifts, size, captions, "Edit")

    def diagram(self) -> Diagram:
        """The trees in the branch decompositions that the mapping chose."""
        return diagram(self.scene, [0, 1], 2, self.arc_edits)

    def table(self) -> dict[str, np.ndarray]:
        table = {"Edit": np.arange(len(self.costs), dtype=np.int32)}
        table.update(Operation=self.operations, Cost=self.costs, Share=self.costs / (self.costs.sum() or 1.0))
        for side, letter in enumerate("AB"):
            table[f"Leaf{letter}"], table[f"Saddle{letter}"] = self.edits[:, side].T
            table[f"LeafValue{letter}"], table[f"SaddleValue{letter}"] = self._values(side).T
        return table

    def _values(self, side: int) -> np.ndarray:
        return np.append(self.trees[side].value, np.nan)[self.edits[:, side]]

    def _colors(self) -> np.ndarray:
        lengths = abs(np.diff(self._values(0)) + np.diff(self._values(1))).ravel()
        matched, colors = np.isfinite(lengths), np.tile(NEUTRAL, (len(lengths), 1))
        colors[matched] = feature_colors([np.zeros(1, int)] * int(matched.sum()), lengths[matched])
        return colors


def _arc_edits(tree: MergeTree, ends: np.ndarray, turns: Sequence[int]) -> np.ndarray:
    """For each node of the normal form, the edit whose branch holds its arc."""
    form = tree.normal
    parent, edits = form.parent.tolist(), np.full(len(form), -1)
    place = {node: index for index, node in enumerate(form.source[:-1].tolist())}
    for edit in turns:
        node, end = (place.get(given, -1) for given in ends[edit].tolist())
        while node not in (end, -1):
            edits[node], node = edit, parent[node]
    return edits
