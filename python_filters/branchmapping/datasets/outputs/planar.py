"""Trees as diagrams, for ParaView and for Matplotlib."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .layouts import grid_columns, planar_tree
from .scene import Scene

#: In units of the trees' height.
WIDTH, PITCH, ROW_PITCH = 0.55, 0.7, 1.3
_LINK_POINTS, _LINK_BOW = 12, 0.06


class Lines(NamedTuple):
    """Polylines of equally many points."""

    points: np.ndarray  #: (lines, points, 2 or 3)
    values: np.ndarray  #: (lines, points)
    ids: np.ndarray
    member: np.ndarray
    weight: np.ndarray  #: how much a line matters, from 0 to 1


class Diagram(NamedTuple):
    arcs: Lines  #: from a node down, then across to its parent
    links: Lines  #: bows between matched maxima
    corners: np.ndarray  #: the lower left one of each tree
    is_tip: np.ndarray  #: by arc, whether it starts at a maximum


def arc_ids(scene: Scene, member: int) -> np.ndarray:
    """For each node of the normal form, the feature of its elder-rule branch."""
    form = scene.tracking.trees[member].normal
    return scene.ids(member)[form.source[form.elder]]  # type: ignore[no-any-return]


def arc_weights(scene: Scene, member: int) -> np.ndarray:
    form = scene.tracking.trees[member].normal
    return form.persistence[form.leaf_rank[form.elder]] / (np.ptp(scene.value_range) or 1.0)  # type: ignore[no-any-return]


def diagram(scene: Scene, members: Sequence[int], columns: int = 0, ids: Sequence[np.ndarray] = ()) -> Diagram:
    """The trees in rows, on one scale. Links stay within a row. `ids` are by member and node, in place of `arc_ids`."""
    columns = columns if columns > 0 else grid_columns(max(len(members), 1), PITCH, ROW_PITCH)
    row, column = np.divmod(np.arange(len(members)), columns)
    corners = np.column_stack([column * PITCH, -row * ROW_PITCH])
    low, span = scene.value_range[0], np.ptp(scene.value_range) or 1.0
    parts, tips = [], []
    for slot, member in enumerate(members):
        tree = scene.tracking.trees[member]
        nodes, lower = np.arange(len(tree.normal)), tree.normal.parent
        x = WIDTH * planar_tree(tree, ids[slot] if ids else None)[np.column_stack([nodes, nodes, lower])]
        values = tree.value[tree.normal.source][np.column_stack([nodes, lower, lower])]
        points = np.stack([x, np.clip((values - low) / span, 0, 1)], axis=2) + corners[slot]
        own = ids[slot] if ids else arc_ids(scene, member)
        parts.append((points, values, own, np.full(len(nodes), member), arc_weights(scene, member)))
        tips.append(np.where(tree.normal.degree == 0, row[slot], -1))
    arcs, tip_row = Lines._make(map(np.concatenate, zip(*parts))), np.concatenate(tips)
    return Diagram(arcs, _links(arcs, tip_row), corners, tip_row >= 0)


def _links(arcs: Lines, tip_row: np.ndarray) -> Lines:
    tips = np.flatnonzero((tip_row >= 0) & (arcs.ids >= 0))
    tips = tips[np.argsort(arcs.ids[tips], kind="stable")]
    follows = (np.diff(arcs.ids[tips]) == 0) & (np.diff(tip_row[tips]) == 0)
    start, end, way = tips[:-1][follows], tips[1:][follows], np.linspace(0, 1, _LINK_POINTS)
    points = arcs.points[start, :1] * (1 - way[:, None]) + arcs.points[end, :1] * way[:, None]
    points[..., 1] += 4 * _LINK_BOW * way * (1 - way)
    values = arcs.values[start, :1] * (1 - way) + arcs.values[end, :1] * way
    return Lines(points, values, arcs.ids[end], arcs.member[end], np.minimum(arcs.weight[start], arcs.weight[end]))
