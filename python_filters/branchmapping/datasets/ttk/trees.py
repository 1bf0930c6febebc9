"""From TTK's skeleton to a `MergeTree`, and from its segmentation to the arc of each mesh point."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...errors import InputError, member_error
from ...fields.domains import Graph
from ...fields.field_trees import descend, under_one_root
from ...fields.sweep import sweep
from ...trees.merge_tree import MergeTree
from ...trees.normal_form import depths
from ..arrays import find, numeric_names
from .skeleton import Skeleton, lookup, no_tree

CONTOUR = "contour"


def kind_of(skeleton: Skeleton) -> str | None:
    """ "split", "join" or CONTOUR; None if the data does not tell."""
    if len(np.unique(skeleton.down)) < len(skeleton.down):
        return CONTOUR
    sure = ~skeleton.unoriented
    leafward, rootward = skeleton.value[skeleton.down[sure]], skeleton.value[skeleton.up[sure]]
    return "split" if (leafward > rootward).any() else "join" if (leafward < rootward).any() else None


def merge_tree(skeleton: Skeleton, tree_type: str, name: str, **options: Any) -> tuple[MergeTree, np.ndarray]:
    """The tree in TTK's node order, and the node at the leafward end of each arc."""
    down, up = skeleton.down, skeleton.up
    if tree_type == "join":
        down, up = np.where(skeleton.unoriented, [up, down], [down, up])
    parent = np.full(len(skeleton.value), -1)
    parent[down] = up
    if (depths(parent) < 0).any():
        raise no_tree(name, "they run in a cycle")
    children = np.bincount(up, minlength=len(parent))
    if np.count_nonzero(parent < 0) > 1 and np.where(parent < 0, children == 0, children == 1).any():
        raise no_tree(name, "some are missing")
    parent = under_one_root(parent, skeleton.value, skeleton.vertex, tree_type, name)
    options.update(vertex=skeleton.vertex, tree_type=tree_type, name=name)
    return MergeTree(parent, skeleton.value, skeleton.position, **options), down


def tree_of_contours(skeleton: Skeleton, tree_type: str, name: str, **options: Any) -> tuple[MergeTree, np.ndarray]:
    """A contour tree's split or join tree, and for each contour arc a leaf from which to descend to it."""
    value, position, vertex, down, up = skeleton[:5]
    if not np.isfinite(value).all():
        raise member_error(name, "a node's Scalar is NaN or infinite. Remove such values before TTK sees them.")
    if (value[down] > value[up])[~skeleton.unoriented].any():
        raise no_tree(name, "a node has two parents")
    down, up = np.where(skeleton.unoriented, [up, down], [down, up])
    order = np.lexsort(position.T) if vertex is None else np.argsort(vertex)
    place = np.argsort(order)
    parent, sample, basin = sweep(value[order], Graph(place[down], place[up]), tree_type)
    if len(down) != len(value) - np.count_nonzero(parent < 0):
        raise no_tree(name, "they run in a cycle")
    nodes = order[sample]
    parent = under_one_root(parent, value[nodes], sample, tree_type, name)
    options.update(tree_type=tree_type, name=name)
    tree = MergeTree(parent, value[nodes], position[nodes], vertex=None if vertex is None else vertex[nodes], **options)
    return tree, basin[place[up if tree_type == "split" else down]]


def with_vertices(skeleton: Skeleton, mesh: Any) -> Skeleton:
    """Arcs alone do not name their mesh points, so look them up."""
    if skeleton.vertex is not None:
        return skeleton
    return skeleton._replace(vertex=np.array([mesh.FindPoint(point) for point in skeleton.position.tolist()]))


def refined(skeleton: Skeleton, mesh: Any) -> Skeleton:
    """With its vertices, and with the field's own values, of which TTK keeps only those of a float32."""
    skeleton, values = with_vertices(skeleton, mesh), source_array(skeleton, mesh)
    if values is None or values.dtype == skeleton.value.dtype:
        return skeleton
    exact = values[skeleton.vertex].astype(float)
    rise, rounded = (np.sign(own[skeleton.down] - own[skeleton.up]) for own in (exact, skeleton.value))
    # Where rounding made an arc flat, another array may run against the tree.
    return skeleton._replace(value=exact) if set(rise) <= {0, *rounded} or len(set(rise) - {0}) == 1 else skeleton


def source_array(skeleton: Skeleton, mesh: Any) -> np.ndarray | None:
    """The mesh's array that the tree was computed from, if it has one."""
    vertex = with_vertices(skeleton, mesh).vertex
    assert vertex is not None
    if vertex.min() >= 0 and vertex.max() < mesh.GetNumberOfPoints():
        arrays: list[Any] = [find(mesh.GetPointData(), name) for name in numeric_names(mesh.GetPointData())]
        for values in sorted(arrays, key=lambda values: -values.itemsize):
            with np.errstate(over="ignore"):
                if np.array_equal(np.float32(values[vertex]), np.float32(skeleton.value)):
                    return values  # type: ignore[no-any-return]
    return None


def arc_of_points(skeleton: Skeleton, mesh: Any, name: str) -> np.ndarray:
    """The arc of the skeleton that each mesh point lies on, after checking that the two belong together."""
    vertex, segments = skeleton.vertex, find(mesh.GetPointData(), "SegmentationId")
    assert vertex is not None and segments is not None
    if vertex.min() < 0 or vertex.max() >= len(segments):
        raise misfit(name, f"its nodes lie outside the mesh's {len(segments)} points")
    arcs = lookup(skeleton.segment, segments)
    if (arcs < 0).any():
        raise misfit(name, f"no arc has the SegmentationId {segments[arcs < 0][0]}")
    ends = np.array([skeleton.down, skeleton.up])
    tips = np.bincount(ends.ravel())[skeleton.down] == 1
    if (arcs[vertex[skeleton.down[tips]]] != np.flatnonzero(tips)).any():
        raise misfit(name, "its extrema do not lie in their own regions")
    return arcs


def node_of_points(tree: MergeTree, start: np.ndarray, values: np.ndarray | None) -> np.ndarray:
    """The node whose arc each point lies on. With `values`, that may be anywhere below `start`."""
    assert tree.vertex is not None
    if values is not None:
        is_exact = np.array_equal(values[tree.vertex], tree.value)
        start = descend(tree, start, values if is_exact else values.astype(np.float32))
    # TTK gives a saddle's own point to any of its arcs.
    start[tree.vertex] = np.arange(len(tree.vertex))
    return start


def misfit(name: str, cause: str) -> InputError:
    return member_error(
        name, f"the segmentation does not fit its tree: {cause}. Take both from one run of TTK, or leave it out."
    )
