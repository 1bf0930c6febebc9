"""One member of a series or ensemble, before its tree is built."""

from __future__ import annotations

from typing import Any, Callable, NamedTuple

import numpy as np

from ..tracking.tracks import positions_3d
from ..trees.merge_tree import BOTH_TYPES, TREE_TYPES, MergeTree

#: A tree, and a function for the node whose arc each sample of the mesh lies on (-1 for none).
Built = tuple[MergeTree, Callable[[], np.ndarray]]


class Block(NamedTuple):
    """A data set or an array, as it was found in the input."""

    data: Any
    source: str  #: the name of its file or time step
    names: tuple[str, ...]  #: of the blocks around it and its own, where they have one
    place: str  #: how messages refer to it
    fields: dict[str, Any]


class Member(NamedTuple):
    builder: Callable[[str], Built]  #: takes the tree type
    mesh: Any = None  #: a VTK dataset, a NumPy array, or None
    on_cells: bool = False
    tree_type: str | None = None  #: the only type that it can give; None if it can give both

    def build(self, tree_type: str | None) -> Built:
        """With no `tree_type`: the member's own, or else the split tree."""
        return self.builder(tree_type or self.tree_type or "split")

    def wanted(self, option: str) -> list[tuple[bool, str | None]]:
        """The trees that the option TreeType asks of it: whether each is a second tree, and its type."""
        if option != BOTH_TYPES:
            return [(False, None if option == "automatic" else option)]
        return [(kind == "join", kind) for kind in TREE_TYPES if self.tree_type in (None, kind)]

    def size(self, tree: MergeTree) -> np.ndarray:
        """The extent of its mesh, or else of its tree, along x, y and z."""
        if self.mesh is None:
            return np.ptp(positions_3d(tree), axis=0)
        if isinstance(self.mesh, np.ndarray):
            return np.array((*self.mesh.shape[::-1], 1, 1)[:3]) - 1.0
        return np.ptp(np.reshape(self.mesh.GetBounds(), (3, 2)), axis=1)
