"""A pair of trees, laid out for the compiled form's tight loops. Each tree has its own node numbers here."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....runtime.engines import kernel
from ..forest import Forest
from .terms import Terms

#: In place of a `heavy` child.
LEAF, WIDE = -1, -2
_NODE = np.dtype(
    [
        ("heavy", np.int64),  # the first of two children. The second, the light one, is the node before their parent
        ("height", float),
        ("base", float),
        ("heavy_rest", float),
        ("light_rest", float),
        ("extra", float),  # what matching a leaf with that of the present row costs extra
        # The arcs that are not above the node, priced as deletions; and those with the way on to the highest leaf.
        ("shortest", float),
        ("longest", float),
    ]
)


class Pair(NamedTuple):
    offsets: tuple[int, int]  #: the two trees' first nodes in the forest
    a: np.ndarray
    b: np.ndarray
    slot: np.ndarray  #: the table row of each node of `a`
    terms: Terms
    paths: bool


@kernel
def outline_of(forest: Forest, tree: int, terms: Terms) -> np.ndarray:
    """Lengths bound only plain costs, and are 0 for the others."""
    begin, end = forest.start[tree], forest.start[tree + 1]
    nodes, peak = np.zeros(end - begin, _NODE), np.empty(end - begin)
    for n in range(begin, end):
        node, children = nodes[n - begin], forest.children[forest.first[n] : forest.first[n + 1]]
        node.height, node.base, peak[n - begin] = forest.height[n], forest.base[n], forest.height[n]
        node.heavy = WIDE if len(children) else LEAF
        for child in children:
            peak[n - begin] = max(peak[n - begin], peak[child - begin])
        if len(children) == 2:
            node.heavy, node.heavy_rest, node.light_rest = (
                children[0] - begin,
                forest.rest[children[0]],
                forest.rest[n - 1],
            )
        if not terms.squared:
            others = forest.gone[end - 1] - forest.gone[n]
            node.shortest = others + terms.delete_factor * (node.height - node.base)
            node.longest = others + terms.delete_factor * (peak[n - begin] - node.base)
    return nodes
