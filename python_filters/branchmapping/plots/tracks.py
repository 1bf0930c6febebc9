"""Pictures of a tracking."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from ..datasets.outputs.captions import member_captions
from ..datasets.outputs.layouts import grid_columns
from ..datasets.outputs.scene import Scene, shown_features
from ..tracking.colors import NEUTRAL
from ..tracking.tracks import Tracking
from .labels import name_ticks, plain
from .matrices import heat_map

_MOST_FEATURES = 40
_MOST_NUMBERED = 12
_DARKER_GREY = 0.58


class Samples(NamedTuple):
    """A member's field, to be drawn under its maxima."""

    position: np.ndarray  #: (n, 3)
    feature: np.ndarray
    grid: tuple[int, ...] | None  #: the (z, y, x) shape, if the samples form a grid


def timeline(
    tracking: Tracking,
    minimum_lifetime: int = 1,
    *,
    into: Any = None,
    names: Sequence[str] | None = None,
    feature_ids: str = "",
) -> Any:
    """A row for each of the most persistent features. Dots grow with persistence; thin lines are splits and merges."""
    eligible = np.flatnonzero(shown_features(tracking, minimum_lifetime, feature_ids))
    shown = np.sort(eligible[np.argsort(-tracking.persistence[eligible], kind="stable")[:_MOST_FEATURES]])
    figure = into or Figure((8, 1.6 + 0.22 * len(shown)), constrained_layout=True)
    axes, seen = figure.subplots(), tracking.sightings
    row_of = {feature: row for row, feature in enumerate(shown.tolist())}
    for feature, row in row_of.items():
        entries, color = tracking.by_feature[feature], tracking.colors[feature] / 255
        members = seen.member[entries]
        if tracking.reference is None:
            axes.plot(members[[0, -1]], [row, row], color=color, linewidth=2)
        size = 8 + 70 * seen.persistence[entries] / (tracking.persistence.max() or 1)
        axes.scatter(members, np.full(len(members), row), size * min(1, 30 / len(tracking.trees)), [color], zorder=3)
        for relative, end, step in ((tracking.split_from, members[0], -1), (tracking.merged_into, members[-1], 1)):
            if relative[feature] in row_of:
                axes.plot([end, end + step], [row, row_of[relative[feature]]], color=color, linewidth=0.7)
    name_ticks(axes.xaxis, member_captions(tracking.trees) if names is None else names)
    axes.set_yticks(range(len(shown)))
    axes.set_yticklabels(shown, fontsize="small" if len(shown) < 20 else "xx-small")
    hidden = f" (the {len(shown)} most persistent of {len(eligible)})" if len(shown) < len(eligible) else ""
    axes.set(ylabel=f"feature{hidden}", xlim=(-0.5, len(tracking.trees) - 0.5), ylim=(len(shown) - 0.4, -0.6))
    return figure


def overview(
    tracking: Tracking,
    fields: Mapping[int, Samples | None],
    matrix: np.ndarray | None,
    minimum_lifetime: int = 1,
    *,
    names: Sequence[str] | None = None,
    feature_ids: str = "",
) -> Any:
    """The members in `fields`, seen along their thinnest axis; under them the timeline and the matrix."""
    names, still = member_captions(tracking.trees) if names is None else names, np.zeros((len(tracking.trees), 3))
    shown = shown_features(tracking, minimum_lifetime, feature_ids)
    scene = Scene(tracking, tracking.colors, shown, still, still[0], names)
    width, height = _Plane.of(scene, fields).size
    columns = grid_columns(len(fields), 0.7 * width, height)
    upper = min(-(-len(fields) // columns) * (12 / columns * height / width + 0.3), 9)
    figure = Figure((12, upper + 4), constrained_layout=True)
    top, bottom = np.asarray(figure.subfigures(2, height_ratios=[upper, 4]))
    draw_members(top, scene, fields, columns)
    if matrix is not None:
        bottom, right = bottom.subfigures(1, 2, width_ratios=[3, 2])
        heat_map(matrix, names, into=right)
    timeline(tracking, minimum_lifetime, into=bottom, names=names, feature_ids=feature_ids)
    return figure


class _Plane(NamedTuple):
    """What is seen along the thinnest axis."""

    along: int
    axes: list[int]
    low: np.ndarray
    size: np.ndarray
    is_filled: bool

    @classmethod
    def of(cls, scene: Scene, fields: Mapping[int, Samples | None]) -> _Plane:
        parts = [scene.tracking.sightings.position, *(field.position for field in fields.values() if field)]
        places = np.concatenate(parts) if any(map(len, parts)) else np.zeros((1, 3))
        size = np.ptp(places, axis=0)
        along = 2 - int(size[::-1].argmin())
        axes = [axis for axis in range(3) if axis != along]
        seen = np.maximum(size[axes], size.max() / 8 or 1)
        return cls(along, axes, places.min(axis=0)[axes], seen, bool(size[axes].all()))


def draw_members(figure: Any, scene: Scene, fields: Mapping[int, Samples | None], columns: int) -> None:
    """Their regions, and their maxima with numbers."""
    seen, plane = scene.tracking.sightings, _Plane.of(scene, fields)
    for slot, (member, field) in enumerate(fields.items()):
        axes = figure.add_subplot(-(-len(fields) // columns), columns, slot + 1, xticks=[], yticks=[], aspect="equal")
        axes.set_title(plain(scene.captions[member]), fontsize="medium")
        peaks = scene.sightings_in([member])
        peaks = peaks[np.argsort(seen.persistence[peaks])]
        if field:
            importance = np.full(len(scene.colors) + 1, -1.0)
            importance[seen.feature[peaks]] = seen.persistence[peaks]
            _draw_field(axes, scene, field, importance[field.feature], plane.axes, plane.along)
        colors = scene.colors_of(seen.feature[peaks]) / 255
        axes.scatter(*seen.position[peaks][:, plane.axes].T, 22, colors, edgecolors="black", linewidths=0.6)
        numbered: list[np.ndarray] = []
        for peak in peaks[::-1][:_MOST_NUMBERED]:
            place = seen.position[peak, plane.axes]
            if all(np.linalg.norm(place - other) > plane.size[0] / 15 for other in numbered):
                axes.annotate(seen.feature[peak], place, (3, 3), textcoords="offset points", size=8)
                numbered.append(place)
        margin = 0 if field and plane.is_filled else 0.1 * plane.size.max()
        xlim, ylim = np.column_stack([plane.low - margin, plane.low + plane.size + margin])
        axes.set(xlim=xlim, ylim=ylim)


def ink(scene: Scene, ids: np.ndarray) -> np.ndarray:
    """Their colours, with a grey that shows against white and against the samples of no feature."""
    colors = scene.colors_of(ids) / 255
    return np.where(np.ptp(colors, axis=1, keepdims=True) > 0, colors, _DARKER_GREY)


def _region_colors(scene: Scene, ids: np.ndarray) -> np.ndarray:
    return np.where(ids[:, None] < 0, NEUTRAL / 255, ink(scene, ids))


def _draw_field(axes: Any, scene: Scene, field: Samples, importance: np.ndarray, plane: list[int], along: int) -> None:
    """Where features lie behind each other, the most persistent shows."""
    if field.grid and min(field.grid[2 - axis] for axis in plane) > 1:
        samples = np.arange(len(importance)).reshape(field.grid)
        front = np.expand_dims(importance[samples].argmax(axis=2 - along), 2 - along)
        samples = np.take_along_axis(samples, front, 2 - along).squeeze(2 - along)
        x, y = (field.position[samples, axis] for axis in plane)
        ids, index = np.unique(field.feature[samples], return_inverse=True)
        palette = ListedColormap(_region_colors(scene, ids))
        index = index.reshape(x.shape)
        axes.pcolormesh(x, y, index, cmap=palette, vmin=-0.5, vmax=len(ids) - 0.5, shading="nearest", rasterized=True)
    else:
        samples = np.argsort(importance, kind="stable")[:: 1 + len(importance) // 50_000]
        colors = _region_colors(scene, field.feature[samples])
        axes.scatter(*field.position[samples][:, plane].T, 30_000 / max(len(samples), 1000), colors, linewidths=0)
