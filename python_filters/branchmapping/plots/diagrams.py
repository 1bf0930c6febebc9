"""Pictures of trees: of a tracking's, and of two under their optimal mapping."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ..datasets.outputs.captions import member_captions
from ..datasets.outputs.pair import Pair
from ..datasets.outputs.planar import PITCH, ROW_PITCH, WIDTH, Diagram, diagram
from ..datasets.outputs.scene import Scene, shown_features
from ..distances.pairwise import Matching, match
from ..tracking.tracks import Tracking, positions_3d
from ..trees.merge_tree import MergeTree
from .labels import plain
from .tracks import Samples, draw_members, ink

_MOST_NUMBERED, _MOST_EDITS = 8, 15


def trees(
    tracking: Tracking,
    members: Sequence[int] | None = None,
    names: Sequence[str] | None = None,
    *,
    columns: int = 0,
    into: Any = None,
) -> Any:
    """The members' trees in rows. Persistent branches are thick, and dashed bows link matched maxima."""
    members = range(len(tracking.trees)) if members is None else members
    captions = member_captions(tracking.trees) if names is None else names
    still = np.zeros((len(captions), 3))
    scene = Scene(tracking, tracking.colors, shown_features(tracking), still, still[0], captions)
    drawn = diagram(scene, members, columns)
    width, height = np.ptp(drawn.corners, axis=0) + np.array([PITCH, ROW_PITCH])
    figure = into or Figure((13, float(np.clip(13 * height / width, 3, 6 * height))), constrained_layout=True)
    axes = figure.subplots()
    _draw(axes, scene, drawn, min(1.0, 4 / width))
    for corner, member in zip(drawn.corners, members):
        axes.text(corner[0] + WIDTH / 2, corner[1] - 0.02, plain(captions[member]), ha="center", va="top", size="small")
    axes.set_axis_off()
    return figure


def pair(
    a: MergeTree,
    b: MergeTree,
    matching: Matching | None = None,
    names: Sequence[str] | None = None,
    *,
    into: Any = None,
) -> Any:
    """Two trees under a mapping, by default `bm.match(a, b)`, beside its costliest edits."""
    size = np.ptp(positions_3d(a), axis=0)
    both = Pair([a, b], matching or match(a, b), member_captions([a, b]) if names is None else names, size)
    return explanation(both, {}, into=into)


def explanation(both: Pair, fields: dict[int, Samples | None], *, into: Any = None) -> Any:
    """`pair`, under the two members' fields if those are given."""
    scene = both.scene
    figure = into or Figure((12, 9 if fields else 5), constrained_layout=True)
    lower = figure
    if fields:
        upper, lower = np.asarray(figure.subfigures(2))
        draw_members(upper, scene, fields, columns=2)
    left, right = lower.subplots(1, 2, gridspec_kw={"width_ratios": [3, 2]})
    _draw(left, scene, both.diagram(), 1.0)
    left.set_xticks([WIDTH / 2, PITCH + WIDTH / 2])
    left.set_xticklabels(list(map(plain, scene.captions)))
    low, high = scene.value_range
    left.set_yticks(np.linspace(0, 1, 5))
    left.set_yticklabels([f"{value:.4g}" for value in np.linspace(low, high, 5)])
    left.set_title(f"distance {both.distance:.4g}")

    table = {name: column[:_MOST_EDITS] for name, column in both.table().items()}
    right.barh(table["Edit"], 100 * table["Share"], color=ink(scene, table["Edit"]))
    right.set_yticks(table["Edit"])
    right.set_yticklabels([f"{operation} {edit}" for edit, operation in zip(table["Edit"], table["Operation"])])
    right.invert_yaxis()
    right.set(xlabel="share of the total cost, %", title=f"{len(table['Edit'])} of {len(both.costs)} edits")
    return figure


def _draw(axes: Any, scene: Scene, drawn: Diagram, scale: float) -> None:
    arcs, links = drawn.arcs, drawn.links
    widths = 0.5 + 4 * scale * np.sqrt(arcs.weight)
    style: dict[str, Any] = {"linewidths": 0.3 + 1.2 * np.sqrt(links.weight), "linestyles": [(0, (3, 3))], "alpha": 0.6}
    axes.add_collection(LineCollection(list(links.points), colors=ink(scene, links.ids), **style))
    axes.add_collection(LineCollection(list(arcs.points), colors=ink(scene, arcs.ids), linewidths=widths))
    for member in np.unique(arcs.member):
        tips = np.flatnonzero(drawn.is_tip & (arcs.member == member) & (arcs.ids >= 0))
        rank = arcs.ids[tips] if scene.id_name == "Edit" else -arcs.weight[tips]
        for tip in tips[np.argsort(rank, kind="stable")[: round(_MOST_NUMBERED * scale)]]:
            axes.annotate(arcs.ids[tip], arcs.points[tip, 0], (0, 3), textcoords="offset points", ha="center", size=8)
    axes.autoscale()
    axes.margins(0.04)
