"""Pairs TTK's arcs with their nodes and segmentation, and makes a member of them."""

from __future__ import annotations

import functools
from typing import Any, Callable

import numpy as np

from ...errors import member_error
from ...fields.regions import measure_arcs
from ..arrays import find
from ..member import Block, Built, Member
from ..meshes.cells import sample_shape
from ..meshes.sample_geometry import sample_geometry
from ..meshes.wrapping import grid_period
from . import trees as ttk_trees
from .skeleton import Skeleton, read_skeleton


class TtkParts:
    """One block of arcs, with the nodes and the segmentation that belong to it, which it takes off the lists."""

    def __init__(self, arcs: Block, name: str, nodes: list[Block], meshes: list[Block]) -> None:
        self.name, self.arcs, self.fields, self.mesh = name, arcs, dict(arcs.fields), None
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
            self.mesh, self.skeleton = mesh.data, ttk_trees.refined(self.skeleton, mesh.data)
            self.fields.update(mesh.fields)

    def member(self, kind: str | None, periodic: str) -> Member:
        contour, period = kind == ttk_trees.CONTOUR, self._period(periodic) if periodic else None

        def build(tree_type: str, measures: bool = False, **_: Any) -> Built:
            if not contour and kind not in (None, tree_type):
                raise member_error(
                    self.name, f"it is a {kind} tree, not a {tree_type} tree. Choose the tree type {kind!r}."
                )
            convert = ttk_trees.tree_of_contours if contour else ttk_trees.merge_tree
            tree, start = convert(self.skeleton, tree_type, self.name, fields=self.fields, period=period)
            if self.mesh is None:
                return tree, lambda: np.empty(0, np.int32)
            arcs = ttk_trees.arc_of_points(self.skeleton, self.mesh, self.name)
            values = ttk_trees.source_array(self.skeleton, self.mesh)
            if contour and values is None:
                raise ttk_trees.misfit(self.name, "the mesh lacks the field of the contour tree")
            nodes = functools.cache(lambda: ttk_trees.node_of_points(tree, start[arcs], values if contour else None))
            if measures and values is not None:
                measure_arcs(tree, nodes(), values, sample_geometry(self.mesh, False, None, period))
            return tree, nodes

        return Member(
            build, self.name, self.arcs._replace(fields=self.fields), self.mesh, False, None if contour else kind
        )

    def _period(self, periodic: str) -> np.ndarray:
        """For the tracks alone. Whether the tree wraps around was up to TTK."""
        shape = self.mesh and sample_shape(self.mesh, False)
        values = ttk_trees.source_array(self.skeleton, self.mesh) if shape else None
        if not shape or values is None:
            raise member_error(
                self.name, "a period needs TTK's segmentation, on a grid and with the field. Add it, or clear Periodic."
            )
        return grid_period(
            self.mesh, np.arange(len(values)).reshape(shape), values.reshape(shape), periodic, self.name
        )[1]


def _take(blocks: list[Block], fits: Callable[[Block], bool]) -> Block:
    """Remove the first block that fits, or else the first."""
    return blocks.pop(next((index for index, block in enumerate(blocks) if fits(block)), 0))
