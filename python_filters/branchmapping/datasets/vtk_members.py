"""Groups VTK blocks into members: a field each, or the parts of one of TTK's trees."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from ..errors import InputError
from ..fields.field_trees import Field
from .member import Block, Member, Reading, empty_block
from .meshes.blocks import ARCS, FIELD, NODES, SEGMENTATION, is_empty, role_of, without_unused_ports
from .meshes.joining.parts import Parts
from .meshes.mesh_fields import candidates, default_array, has_array, is_on_cells, mesh_field, stored_array
from .meshes.welding import Welder
from .ttk import trees as ttk_trees
from .ttk.parts import TtkParts


class VtkMembers:
    """The part of `MemberFinder` that needs VTK."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self._kind: str | None = None
        self._parts, self._welder = Parts(reading.blocks, self._array_of), Welder()
        self._members_in: dict[int, int] = {}

    def is_partial(self, blocks: Sequence[Block]) -> bool:
        roles = _roles(blocks)
        return bool(roles) and FIELD not in roles and not {NODES, ARCS} <= roles

    def find(self, blocks: Sequence[Block]) -> list[Member]:
        """The members in a complete batch of blocks."""
        roles = _roles(blocks)
        if roles & {NODES, ARCS}:
            return self._trees(blocks)
        if not roles and self._kind:  # TTK's three ports at an empty step
            blocks = blocks[:1]
        meshes = []
        for (_, number), own in itertools.groupby(blocks, lambda block: (block.source, block.path[0])):
            found = self._parts.members(list(own))
            if self.reading.blocks != "members" and all(is_empty(block.data) for block in found):
                found = found[:1] * self._members_in.get(number, 1)
            self._members_in[number] = len(found)
            meshes += found
        return [self._field(block, name) for block, name in zip(meshes, _names(meshes))]

    def _trees(self, blocks: Sequence[Block]) -> list[Member]:
        by_role: dict[str, list[Block]] = {NODES: [], ARCS: [], SEGMENTATION: [], FIELD: []}
        for block in without_unused_ports(list(blocks)):
            by_role[role_of(block.data, block.place)].append(block)
        if by_role[FIELD]:
            raise InputError(
                f"TTK's trees come with a mesh that has no array 'SegmentationId': {by_role[FIELD][0].place}. "
                "Give TTK's segmentation output with the trees, or only trees, or only fields."
            )
        arcs = by_role[ARCS]
        for role in NODES, SEGMENTATION:
            if len(by_role[role]) not in (0, len(arcs)):
                first_extra = max(arcs, by_role[role], key=len)[min(len(arcs), len(by_role[role]))]
                raise InputError(
                    f"There are {len(arcs)} blocks of TTK's arcs but {len(by_role[role])} of its {role}, so "
                    f"{first_extra.place} or one before it has no partner. Give every member its arcs and its {role}."
                )
        parts = [
            TtkParts(block, name, by_role[NODES], by_role[SEGMENTATION]) for block, name in zip(arcs, _names(arcs))
        ]
        kinds = [ttk_trees.kind_of(part.skeleton) for part in parts]
        if self._kind != ttk_trees.CONTOUR:
            self._kind = ttk_trees.CONTOUR if ttk_trees.CONTOUR in kinds else next(filter(None, kinds), self._kind)
        # A contour tree with one maximum looks like a join tree, and a bare single arc like anything.
        contours = self._kind == ttk_trees.CONTOUR
        return [
            part.member(self._kind if kind is None or (contours and kind == "join") else kind, self.reading.periodic)
            for part, kind in zip(parts, kinds)
        ]

    def _array_of(self, block: Block) -> tuple[str, bool] | None:
        """The array, and whether it is on the cells; None if the block lacks it."""
        if not candidates(block.data) and not self.reading.scalar_array:
            return None
        array = self.reading.scalar_array or default_array(block.data, _names([block])[0])
        self.reading = self.reading._replace(scalar_array=array)
        if not has_array(block.data, array):
            return None
        return array, is_on_cells(block.data, array, self.reading.prefer_cells, "")

    def _field(self, block: Block, name: str) -> Member:
        if is_empty(block.data):
            if self.reading.blocks == "members" and ", block " in block.place:
                raise empty_block(block.place)
            return Member(None, name, block)
        array = self.reading.scalar_array or default_array(block.data, name)
        reading = self.reading = self.reading._replace(scalar_array=array)
        on_cells = is_on_cells(block.data, array, reading.prefer_cells, name)

        def field(tree_type: str) -> Field:
            return mesh_field(block, on_cells, reading, tree_type, name, self._welder)

        return Member.of_field(
            field, lambda: stored_array(block.data, array, on_cells), name, block, block.data, on_cells
        )


def _roles(blocks: Sequence[Block]) -> set[str]:
    return {role_of(block.data, block.place) for block in blocks if not is_empty(block.data)}


def _names(blocks: Sequence[Block]) -> list[str]:
    """The source's name, and of the block names those that tell the blocks apart, unlike "arcs"."""
    shared = set.intersection(*(set(block.names) for block in blocks)) if blocks else set()
    names = ["/".join(filter(None, [b.source, *(name for name in b.names if name not in shared)])) for b in blocks]
    if all(names) and len(set(names)) == len(names):
        return names
    return [f"{name} #{index}".strip() for index, name in enumerate(names)]
