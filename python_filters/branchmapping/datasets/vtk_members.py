"""Groups VTK blocks into members: a field each, or the parts of one of TTK's trees."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ..errors import InputError, member_error
from ..fields.field_trees import field_tree
from .arrays import find
from .member import Block, Built, Member
from .meshes.blocks import ARCS, FIELD, NODES, SEGMENTATION, role_of, without_unused_ports
from .meshes.mesh_fields import default_array, is_on_cells, mesh_field
from .ttk import trees as ttk_trees
from .ttk.skeleton import Skeleton, read_skeleton


class VtkMembers:
    """The part of `MemberFinder` that needs VTK."""

    def __init__(self, array: str | None, component: int | None, prefer_cells: bool) -> None:
        self.array, self.component, self.prefer_cells = array, component, prefer_cells
        self._kind: str | None = None

    def is_partial(self, blocks: Sequence[Block]) -> bool:
        roles = {role_of(block.data, block.place) for block in without_unused_ports(list(blocks))}
        return FIELD not in roles and not {NODES, ARCS} <= roles

    def find(self, blocks: Sequence[Block]) -> list[Member]:
        """The members in a complete batch of blocks."""
        by_role: dict[str, list[Block]] = {NODES: [], ARCS: [], SEGMENTATION: [], FIELD: []}
        for block in without_unused_ports(list(blocks)):
            by_role[role_of(block.data, block.place)].append(block)
        if not by_role[ARCS] and not by_role[NODES]:
            return [self._field(block, name) for block, name in zip(blocks, _names(blocks))]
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
            _TtkParts(block, name, by_role[NODES], by_role[SEGMENTATION]) for block, name in zip(arcs, _names(arcs))
        ]
        kinds = [ttk_trees.kind_of(part.skeleton) for part in parts]
        if self._kind != ttk_trees.CONTOUR:
            self._kind = ttk_trees.CONTOUR if ttk_trees.CONTOUR in kinds else next(filter(None, kinds), self._kind)
        # A contour tree with one maximum looks like a join tree, and a bare single arc like anything.
        contours = self._kind == ttk_trees.CONTOUR
        return [
            part.member(self._kind if kind is None or (contours and kind == "join") else kind)
            for part, kind in zip(parts, kinds)
        ]

    def _field(self, block: Block, name: str) -> Member:
        array = self.array = self.array or default_array(block.data, name)
        on_cells = is_on_cells(block.data, array, self.prefer_cells, name)

        def build(tree_type: str) -> Built:
            field = mesh_field(block.data, array, on_cells, self.component, tree_type, name)
            return field_tree(field, tree_type, name, fields=block.fields)

        return Member(build, block.data, on_cells)


def _names(blocks: Sequence[Block]) -> list[str]:
    """The source's name, and of the block names those that tell the blocks apart, unlike "arcs"."""
    shared = set.intersection(*(set(block.names) for block in blocks)) if blocks else set()
    names = ["/".join(filter(None, [b.source, *(name for name in b.names if name not in shared)])) for b in blocks]
    if all(names) and len(set(names)) == len(names):
        return names
    return [f"{name} #{index}".strip() for index, name in enumerate(names)]


class _TtkParts:
    """One block of arcs, with the nodes and the segmentation that belong to it, which it takes off the lists."""

    def __init__(self, arcs: Block, name: str, nodes: list[Block], meshes: list[Block]) -> None:
        self.name, self.fields, self.mesh = name, dict(arcs.fields), None
        arc_values = find(arcs.data.GetPointData(), "Scalar")

        def has_the_arcs_values(block: Block) -> bool:
            values = find(block.data.GetPointData(), "Scalar")
            if values is None or arc_values is None:
                return True
            return bool(np.isin(values[np.isfinite(values)].astype(arc_values.dtype), arc_values).all())

        own_nodes = _take(nodes, has_the_arcs_values) if nodes else None
        self.skeleton: Skeleton = read_skeleton(own_nodes and own_nodes.data, arcs.data, name)
        if own_nodes:
            self.fields.update(own_nodes.fields)
        if meshes:
            mesh = _take(meshes, lambda block: ttk_trees.source_array(self.skeleton, block.data) is not None)
            self.mesh, self.skeleton = mesh.data, ttk_trees.with_vertices(self.skeleton, mesh.data)
            self.fields.update(mesh.fields)

    def member(self, kind: str | None) -> Member:
        contour = kind == ttk_trees.CONTOUR

        def build(tree_type: str) -> Built:
            if not contour and kind not in (None, tree_type):
                raise member_error(
                    self.name, f"it is a {kind} tree, not a {tree_type} tree. Choose the tree type {kind!r}."
                )
            convert = ttk_trees.tree_of_contours if contour else ttk_trees.merge_tree
            tree, start = convert(self.skeleton, tree_type, self.name, fields=self.fields)
            if self.mesh is None:
                return tree, lambda: np.empty(0, np.int32)
            arcs = ttk_trees.arc_of_points(self.skeleton, self.mesh, self.name)
            values = ttk_trees.source_array(self.skeleton, self.mesh) if contour else None
            if contour and values is None:
                raise ttk_trees.misfit(self.name, "the mesh lacks the field of the contour tree")
            return tree, lambda: ttk_trees.node_of_points(tree, start[arcs], values)

        return Member(build, self.mesh, tree_type=None if contour else kind)


def _take(blocks: list[Block], fits: Callable[[Block], bool]) -> Block:
    """Remove the first block that fits, or else the first."""
    return blocks.pop(next((index for index, block in enumerate(blocks) if fits(block)), 0))
