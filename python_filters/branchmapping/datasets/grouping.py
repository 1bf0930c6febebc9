"""Groups blocks into members. VTK is imported only for what needs it."""

from __future__ import annotations

import functools
import importlib.util
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from .array_members import GridArray, grid_field
from .member import Block, Member, Reading

if TYPE_CHECKING:
    from .vtk_members import VtkMembers


class MemberFinder:
    """Finds the members in one batch of blocks after another, and reads them all alike."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._held: list[Block] = []

    @functools.cached_property
    def _vtk(self) -> VtkMembers:
        from .vtk_members import VtkMembers

        return VtkMembers(self._reading)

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
        return (
            self._vtk.find(blocks)
            if _is_vtk(blocks[0].data)
            else [_array_member(block, self._reading) for block in blocks]
        )


def require_vtk() -> None:
    if importlib.util.find_spec("vtkmodules") is None:
        raise InputError("VTK files need VTK, which is not installed. Install it with: pip install vtk")


def _is_vtk(data: Any) -> bool:
    return data is None or hasattr(data, "GetClassName")


def _array_member(block: Block, reading: Reading) -> Member:
    grid = block.data if isinstance(block.data, GridArray) else GridArray(block.data)
    name, values = block.source, np.asanyarray(grid.values)
    return Member.of_field(lambda _: grid_field(grid, reading, name), lambda: values, name, block, values)
