"""Groups blocks into members. VTK is imported only for what needs it."""

from __future__ import annotations

import functools
import importlib.util
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..fields.field_trees import array_field, field_tree
from .member import Block, Member

if TYPE_CHECKING:
    from .vtk_members import VtkMembers


class MemberFinder:
    """Finds the members in one batch of blocks after another, and reads them all alike.

    Parameters
    ----------
    array : str
        For fields. By default the first field's active scalars or only array.
    component : int
        For vectors. By default the magnitude.
    prefer_cells : bool
        Which to take if both point and cell data have the array.
    """

    def __init__(self, array: str | None, component: int | None, prefer_cells: bool) -> None:
        self._choices = array, component, prefer_cells
        self._held: list[Block] = []

    @functools.cached_property
    def _vtk(self) -> VtkMembers:
        from .vtk_members import VtkMembers

        return VtkMembers(*self._choices)

    def is_partial(self, blocks: Sequence[Block]) -> bool:
        """Whether these are parts of TTK's trees whose other parts may follow."""
        return _is_vtk(blocks[0].data) and self._vtk.is_partial(blocks)

    def hold(self, blocks: Sequence[Block]) -> None:
        self._held += blocks

    def release(self) -> list[Member]:
        """The members in all that was held."""
        blocks, self._held = self._held, []
        return self.find(blocks)

    def find(self, blocks: Sequence[Block]) -> list[Member]:
        return self._vtk.find(blocks) if _is_vtk(blocks[0].data) else list(map(_array_member, blocks))


def require_vtk() -> None:
    if importlib.util.find_spec("vtkmodules") is None:
        raise InputError("VTK files need VTK, which is not installed. Install it with: pip install vtk")


def _is_vtk(data: Any) -> bool:
    return data is None or hasattr(data, "GetClassName")


def _array_member(block: Block) -> Member:
    field = array_field(block.data, block.source)
    return Member(functools.partial(field_tree, field, name=block.source, fields=block.fields), block.data)
