"""The nodes and arcs that TTK writes, as plain arrays."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, member_error
from ..arrays import find, numeric_names
from ..meshes.cells import cells_of, point_positions

_CURE = "Give the output of TTK's merge tree filter unchanged."


class Skeleton(NamedTuple):
    """Arc k joins the nodes down[k] and up[k]. Up is toward the root; in a contour tree, the higher end."""

    value: np.ndarray
    position: np.ndarray
    vertex: np.ndarray | None
    down: np.ndarray
    up: np.ndarray
    segment: np.ndarray  #: the SegmentationId of each arc's region
    unoriented: np.ndarray  #: arcs of which the data does not say which end is which; `up` is the lower


def no_tree(name: str, cause: str) -> InputError:
    return member_error(name, f"its arcs form no tree: {cause}. {_CURE}")


def read_skeleton(nodes: Any, arcs: Any, name: str) -> Skeleton:
    """`nodes` may be None: the arcs alone hold the tree too."""
    down, up = (_required(arcs.GetCellData(), key, "arcs", name) for key in ("downNodeId", "upNodeId"))
    segment = find(arcs.GetCellData(), "SegmentationId")
    # Arc sampling gives one arc several cells.
    ids = np.column_stack([down, up, down if segment is None else segment]).astype(np.int64)
    ids, arc_of_cell = np.unique(ids, axis=0, return_inverse=True)
    # ExTreeM writes a saddle of higher degree as several nodes on one vertex, with arcs between them.
    real = ids[:, 0] != ids[:, 1]
    if not real.any():
        raise no_tree(name, "none of them joins two nodes")
    down, up, segment = ids[real].T
    arc_of_cell = np.where(real, np.cumsum(real) - 1, -1)[arc_of_cell.ravel()]
    if nodes is None:
        return _from_arcs_alone(arcs, arc_of_cell, down, up, segment, name)

    value, vertex = (_required(nodes.GetPointData(), "Scalar", "nodes", name), find(nodes.GetPointData(), "VertexId"))
    position = point_positions(nodes, np.arange(len(value)))
    key = find(nodes.GetPointData(), "NodeId")
    if key is None:  # ExTreeM names nodes by their vertex
        key = _required(nodes.GetPointData(), "VertexId" if vertex is not None else "NodeId", "nodes", name)
    distinct = np.sort(np.unique(key, return_index=True)[1])
    value, position, key = value[distinct], position[distinct], key[distinct]
    vertex = None if vertex is None else vertex[distinct]
    ends = lookup(key, np.array([down, up]))
    if (ends < 0).any():
        raise no_tree(name, f"they refer to node {np.array([down, up])[ends < 0][0]}, which is not in NodeId")
    if len(np.unique(ends)) < len(value) and len(down) < len(value) - 1:
        # On a disconnected domain the arcs count their nodes anew in each part, so go by place.
        places = np.column_stack([position, value])
        places = np.vstack([places, _places(arcs, _end_points(arcs, arc_of_cell, name).ravel(), name)])
        same = np.unique(places, axis=0, return_inverse=True)[1].ravel()
        ends = lookup(same[: len(value)], same[len(value) :]).reshape(2, -1)
        if (ends < 0).any():
            raise no_tree(name, "they do not end at its nodes")
        ends = np.where((key[ends[0]] < key[ends[1]]) == (down < up), ends, ends[::-1])
    return Skeleton(value, position, vertex, ends[0], ends[1], segment, np.zeros(len(down), bool))


def lookup(keys: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Where each of `wanted` stands in `keys`, or -1."""
    order = np.argsort(keys)
    found = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    return np.where(keys[found] == wanted, found, -1)


def _required(attributes: Any, array: str, part: str, name: str) -> np.ndarray:
    values = find(attributes, array)
    if values is None or not len(values):
        others = ", ".join(numeric_names(attributes)) or "none"
        raise member_error(name, f"its {part} lack the array {array!r} (they have: {others}). {_CURE}")
    return values


def _places(arcs: Any, points: np.ndarray, name: str) -> np.ndarray:
    value = _required(arcs.GetPointData(), "Scalar", "arcs", name)
    return np.column_stack([point_positions(arcs, points), value[points]])


def _end_points(arcs: Any, arc_of_cell: np.ndarray, name: str) -> np.ndarray:
    """The (2, arcs) points that only one of an arc's cells touches. Cells of the arc -1 are passed over."""
    cells, count = cells_of(arcs), arcs.GetNumberOfPoints()
    if (np.diff(cells.offsets) != 2).any():
        raise no_tree(name, "some of their cells are no lines")
    touches, times = np.unique(np.repeat(arc_of_cell, 2) * count + cells.connectivity, return_counts=True)
    arc, point = np.divmod(touches[(times == 1) & (touches >= 0)], count)
    if (np.bincount(arc, minlength=arc_of_cell.max() + 1) != 2).any():
        raise no_tree(name, "one of them does not have two ends")
    return point.reshape(-1, 2).T


def _from_arcs_alone(
    arcs: Any, arc_of_cell: np.ndarray, down: np.ndarray, up: np.ndarray, segment: np.ndarray, name: str
) -> Skeleton:
    points = _end_points(arcs, arc_of_cell, name).ravel()
    places, first, ends = np.unique(_places(arcs, points, name), axis=0, return_index=True, return_inverse=True)
    ends, value = ends.reshape(2, -1), places[:, 3]
    vertex = find(arcs.GetPointData(), "GlobalPointIds")
    vertex = None if vertex is None else vertex[points[first]]

    # Where arcs meet, the point's node id is the one that two of them share.
    ids: list[set[int]] = [set() for _ in places]
    for *meeting, one, other in zip(*ends.tolist(), down.tolist(), up.tolist()):
        for node in meeting:
            ids[node] = ids[node] & {one, other} if ids[node] else {one, other}
    node_id = np.array([min(common) if len(common) == 1 else -1 for common in ids])
    if vertex is not None and np.isin(down, vertex).all():
        node_id = vertex
    in_order = (node_id[ends[0]] == down) | (node_id[ends[1]] == up)
    unoriented = node_id[ends].max(axis=0) < 0
    ends = np.where(np.where(unoriented, value[ends[0]] > value[ends[1]], in_order), ends, ends[::-1])
    return Skeleton(value, places[:, :3], vertex, ends[0], ends[1], segment, unoriented)
