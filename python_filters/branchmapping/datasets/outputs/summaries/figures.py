"""One tree of a summary, with all that is drawn or listed about its nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....ensembles.support.moments import node_places, node_values
from ....tracking.colors import NEUTRAL
from ....tracking.tracks import Tracking
from ....trees.merge_tree import MergeTree
from ..layouts import planar_tree
from .drawing import BANDS, MARKS, Box, Drawing

PLAIN = np.array([0, 114, 178], np.uint8)
DULL = np.array([165, 165, 165], np.uint8)
_LEAST_ROOM = 0.04
_THINNEST, _WIDEST = 0.0012, 0.022
_BAND_WIDTH, _BAND_PALLOR = 2.2, 0.65


@dataclass(frozen=True, eq=False)
class Figure:
    """All arrays have an entry for each node of the tree's normal form, and speak of the arc under it."""

    tree: MergeTree
    caption: str
    branch: np.ndarray  #: the leaf that the arc is drawn in line with
    frequency: np.ndarray  #: the share of the members that have a maximum above it
    spread: np.ndarray  #: of the node's value
    feature: np.ndarray
    color: np.ndarray
    least_frequency: float = 0.0  #: of the arcs that are drawn

    @property
    def shown(self) -> np.ndarray:
        return self.frequency >= min(self.least_frequency, self.frequency[-1])

    @property
    def room(self) -> np.ndarray:
        """By leaf, in widths of a band of all members."""
        return np.where(self.shown, _LEAST_ROOM + self.frequency, 0.0)[self.tree.normal.leaves]

    def draw(self, drawing: Drawing, box: Box, limits: tuple[float, float], panel: int, most_room: float) -> None:
        """Each arc goes down from its node, then across to its parent. Equal `most_room` gives equal widths."""
        form, (low, high) = self.tree.normal, limits
        x = box.left + box.width * planar_tree(self.tree, self.branch, self.room)
        value = self.tree.value[form.source]
        y = box.bottom + box.height * (value - low) / (high - low)
        widest = min(_WIDEST * (box.height / 0.8) ** 0.5, box.width / most_room / _BAND_WIDTH)
        node = np.flatnonzero(self.shown)
        node = node[np.argsort(self.frequency[node], kind="stable")]  # the frequent on top
        below, color = form.parent[node], self.color[node]
        half = np.maximum(widest * self.frequency[node], _THINNEST) / 2
        told: dict[str, Any] = {"FeatureId": self.feature[node], "NodeId": form.source[node], "Panel": panel}
        told.update(Frequency=self.frequency[node], Scalar=value[node], Spread=self.spread[node])
        drawing.add(x[node] - half, y[below], x[node] + half, y[node], color, MARKS, **told)
        thin = np.clip(half / 4, _THINNEST / 2, None)
        drawing.add(x[node], y[below] - thin, x[below], y[below] + thin, color, MARKS, **told)

        # A saddle's band lies at the foot of each branch that ends there, so that bands do not hide each other.
        pale = color + _BAND_PALLOR * (255.0 - color)
        for end, has_band in (node, form.degree[node] == 0), (below, self.branch[node] != self.branch[below]):
            reach = np.where(has_band, self.spread[end], 0.0) * box.height / (high - low)
            edges = np.clip([y[end] - reach, y[end] + reach], box.bottom - 0.01, box.top + 0.01)
            width, at = _BAND_WIDTH * half + _THINNEST, reach > 0
            corners = (x[node] - width)[at], edges[0, at], (x[node] + width)[at], edges[1, at]
            its = {name: np.broadcast_to(column, len(node))[at] for name, column in told.items()}
            drawing.add(*corners, pale[at], BANDS, **{**its, "Scalar": value[end][at], "Spread": self.spread[end][at]})


def summary_figure(
    tree: MergeTree,
    nodes: np.ndarray,
    members: Sequence[MergeTree],
    numbers: Sequence[int],
    tracking: Tracking | None,
    caption: str = "",
) -> Figure:
    """`nodes` are as in `Supertree`; `numbers` are the members' in `tracking`.

    A maximum takes the tracked feature that it most often stands for.
    """
    form = tree.normal
    holds = (nodes[:, form.source[:-1]] >= 0).T & (form.degree == 0)[:, None]
    holds &= np.array([member.value_range > 0 for member in members])
    branch = np.arange(len(form))
    for node, children in enumerate(form.child_lists):
        if children:
            holds[node] = holds[children].any(axis=0)
            leaves = branch[children]  # the one that is the most often there and the longest goes on
            branch[node] = leaves[np.argmax(holds[leaves].sum(axis=1) * (form.height[leaves] - form.height[node]))]
    feature = np.full(len(form), -1)
    if tracking is not None:
        votes = np.array([np.append(tracking.labels[k], -1)[row[form.leaf_source]] for k, row in zip(numbers, nodes)])
        feature[form.leaves] = [np.bincount(ids[ids >= 0]).argmax() if ids.max() >= 0 else -1 for ids in votes.T]
    feature = feature[branch]
    color = np.tile(PLAIN, (len(form), 1)) if tracking is None else tracking.colors_of(feature)
    color[(color == NEUTRAL).all(axis=1)] = DULL
    spread = np.nan_to_num(node_values(members, nodes, np.ones(len(members)))[1])[form.source[:-1]]
    return Figure(tree, caption, branch, holds.mean(axis=1), spread, feature, color)


def member_figure(tree: MergeTree, number: int, tracking: Tracking | None, caption: str = "") -> Figure:
    return summary_figure(tree, np.arange(len(tree.parent))[None], [tree], [number], tracking, caption)


def node_table(figure: Figure, nodes: np.ndarray, members: Sequence[MergeTree]) -> dict[str, np.ndarray]:
    """A row for each node, the most frequent maxima first. ParentId is a NodeId."""
    form, equal = figure.tree.normal, np.ones(len(members))
    rows = form.source[: len(form) + (form.source[-1] != form.source[-2])]
    mean, spread = node_values(members, nodes, equal)
    count = np.count_nonzero(nodes >= 0, axis=0)
    columns = {
        "NodeId": rows,
        "ParentId": np.append(form.source[form.parent][: len(rows) - 1], -1),
        "IsMaximum": np.isin(rows, form.leaf_source[form.persistence > 0]).astype(np.uint8),
        "FeatureId": np.append(figure.feature, -1)[: len(rows)].astype(np.int32),
    }
    by_node = {"Scalar": figure.tree.value, "Persistence": figure.tree.persistence, "Count": count}
    by_node.update(Frequency=count / len(members), Mean=mean, Spread=spread)
    if figure.tree.position is not None:
        by_node.update(zip("XYZ", figure.tree.position.T))
        by_node.update(zip(("SpreadX", "SpreadY", "SpreadZ"), node_places(members, nodes, equal)[1].T))
    columns.update({name: column[rows] for name, column in by_node.items()})
    order = np.lexsort((-columns["Persistence"], -columns["Count"], columns["IsMaximum"] == 0))
    return {name: column[order] for name, column in columns.items()}
