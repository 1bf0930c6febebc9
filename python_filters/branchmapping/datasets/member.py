"""One member of a series or ensemble, before its tree is built."""

from __future__ import annotations

import zlib
from typing import Any, Callable, NamedTuple

import numpy as np

from ..errors import InputError
from ..fields.field_trees import Field, field_tree
from ..tracking.tracks import positions_3d
from ..trees.merge_tree import BOTH_TYPES, TREE_TYPES, MergeTree

#: A tree, and a function for the node whose arc each sample of the mesh lies on (-1 for none).
Built = tuple[MergeTree, Callable[[], np.ndarray]]


class Reading(NamedTuple):
    """How blocks become members. `bm.read` describes these."""

    scalar_array: str | None = None
    component: int | None = None
    prefer_cells: bool = False  #: which to take if both point and cell data have the array
    periodic: str = ""
    fill_value: tuple[float, ...] | str = ()
    blocks: str = "auto"

    @property
    def fills(self) -> tuple[float, ...]:
        return () if isinstance(self.fill_value, str) else self.fill_value


class Block(NamedTuple):
    """A data set or an array, as it was found in the input."""

    data: Any
    source: str  #: the name of its file or time step
    place: str  #: how messages refer to it
    fields: dict[str, Any]
    names: tuple[str, ...] = ()  #: of the blocks around it and its own, where they have one
    path: tuple[int, ...] = (0,)  #: the number of its input, and of each block on the way to it
    whole: tuple[int, ...] | None = None  #: the path of the mesh that it is a piece of
    levels: tuple[str, ...] = ()  #: the folders, inputs and blocks that tell it from others
    series: str = ""  #: the time series that it comes from


class Member(NamedTuple):
    builder: Callable[..., Built] | None  #: takes the tree type and `field_tree`'s options; None without data
    name: str
    block: Block
    mesh: Any = None  #: a VTK dataset, a NumPy array, or None
    on_cells: bool = False
    tree_type: str | None = None  #: the only type that it can give; None if it can give both
    checksum: Callable[[], int] | None = None  #: of the values of a field
    field: Callable[[str], Field] | None = None  #: takes the tree type; None unless it is a field

    @classmethod
    def of_field(
        cls,
        field: Callable[[str], Field],
        stored: Callable[[], np.ndarray],
        name: str,
        block: Block,
        mesh: Any,
        on_cells: bool = False,
    ) -> Member:
        """`stored` gives the array that the field is made of."""

        def build(tree_type: str, **options: Any) -> Built:
            return field_tree(field(tree_type), tree_type, name, fields=block.fields, **options)

        return cls(build, name, block, mesh, on_cells, checksum=lambda: _checksum(stored()), field=field)

    def build(self, tree_type: str | None, **options: Any) -> Built:
        """With no `tree_type`: the member's own, or else the split tree."""
        assert self.builder
        return self.builder(tree_type or self.tree_type or "split", **options)

    @property
    def samples(self) -> int:
        return int(
            self.mesh.size if isinstance(self.mesh, np.ndarray) else (self.mesh and self.mesh.GetNumberOfPoints()) or 0
        )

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


def _checksum(values: np.ndarray) -> int:
    return zlib.crc32(np.ascontiguousarray(values).view(np.uint8).data)


def empty_block(place: str) -> InputError:
    cure = "Check that its file is whole and its source has data, or remove it."
    return InputError(f"{place[0].upper()}{place[1:]} is empty. {cure}")
