"""Trees and tracks as VTK lines."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...tracking.polylines import shortest
from ...tracking.sightings import periods_3d, positions_3d
from ..arrays import add_arrays, poly_data
from .geometry import SHADE, label
from .layouts import layout_axes, time_as_axis
from .planar import Lines, arc_ids, arc_weights, diagram
from .scene import Scene

#: The values of the array Event.
EVENTS = ("", "split", "merge")


def trees(scene: Scene, members: Sequence[int], planar: bool = False, columns: int = 0) -> Any:
    """The arcs in space; or in rows in the plane, with links between matched maxima."""
    if not members:
        return poly_data(np.empty((0, 3)), np.empty(0, int), [])
    if planar:
        return diagram_lines(scene, *diagram(scene, members, columns)[:2])
    points, values, ends, ids, weights = [], [], [], [], []
    first = 0
    for member in members:
        tree = scene.tracking.trees[member]
        form = tree.normal
        points.append(positions_3d(tree)[form.source] + scene.shifts[member])
        values.append(tree.value[form.source])
        ends.append(first + np.column_stack([np.arange(len(form)), form.parent % (len(form) + 1)]))
        ids.append(arc_ids(scene, member))
        weights.append(arc_weights(scene, member))
        first += len(form) + 1
    owners = np.repeat(members, list(map(len, ids)))
    data = poly_data(np.concatenate(points), np.concatenate(ends).ravel(), [2] * len(owners))
    scalars, features, shares = map(np.concatenate, (values, ids, weights))
    return _with_arrays(data, scene, scalars, features, shares, owners, np.ones(len(owners), bool))


def diagram_lines(scene: Scene, arcs: Lines, links: Lines) -> Any:
    """Their points may lie in the plane or in space."""
    both = arcs, links
    points = np.concatenate([lines.points.reshape(-1, lines.points.shape[2]) for lines in both])
    sizes = [lines.points.shape[1] for lines in both for _ in lines.ids]
    data = poly_data(np.pad(points, [(0, 0), (0, 3 - points.shape[1])]), np.arange(len(points)), sizes)
    values, ids, owners, weights = (np.append(*pair) for pair in list(zip(arcs, links))[1:])
    return _with_arrays(data, scene, values, ids, weights, owners, np.arange(len(ids)) < len(arcs.ids))


def _with_arrays(
    data: Any, scene: Scene, values: Any, ids: Any, weights: Any, owners: np.ndarray, is_arc: np.ndarray
) -> Any:
    """The shade fades with the branch's persistence, and links are fainter than arcs."""
    opacity = np.clip(0.25 + 1.5 * np.sqrt(weights), 0, 1) * np.where(is_arc, 255, 90)
    shade = np.column_stack([scene.colors_of(ids), opacity]).astype(np.uint8)
    add_arrays(data.GetPointData(), {"Scalar": values})
    label(data.GetCellData(), scene, ids, {"MemberId": owners, "IsArc": is_arc.astype(np.uint8), SHADE: shade})
    return data


def tracks(scene: Scene, time_axis: bool = False, event_lines: bool = False) -> Any:
    """A polyline per feature and run, cut at periodic borders and between the rows of a layout.

    With `event_lines`, a further line joins each feature to the one that it splits from or merges into.
    """
    tracking, seen = scene.tracking, scene.tracking.sightings
    lines, table = tracking.polylines(), tracking.track_table()
    kind, own, other = tracking.events
    codes = np.where(kind == EVENTS[1], 1, 2).astype(np.uint8)
    line, sighting, position = np.repeat(np.arange(len(lines.sizes)), lines.sizes), lines.sighting, lines.position
    track, line_event = lines.track, np.zeros(len(lines.track), np.uint8)
    rows = np.zeros(len(scene.shifts)) if time_axis else scene.shifts[:, layout_axes(scene.size)[1]]
    if event_lines:
        drawn = scene.shown[seen.feature[other]] & (rows[seen.member[own]] == rows[seen.member[other]])
        ends = np.column_stack([own, other])[drawn].ravel()
        line = np.append(line, len(track) + np.arange(len(ends)) // 2)
        sighting, position = np.append(sighting, ends), np.vstack([position, _nearest_images(scene, ends)])
        track, line_event = np.append(track, scene.track_of[own[drawn]]), np.append(line_event, codes[drawn])
    kept = np.flatnonzero(scene.shown[table["FeatureId"][track[line]]])
    starts, points, sizes = _pieces(line[kept], rows[seen.member[sighting[kept]]])
    line, sighting, position = line[kept[starts]], sighting[kept[points]], position[kept[points]]

    member = seen.member[sighting]
    times = tracking.times[member]
    placed = time_as_axis(position, times, scene.size) if time_axis else position + scene.shifts[member]
    data = poly_data(placed, np.arange(len(placed)), sizes.tolist())
    event = np.zeros(len(seen.member), np.uint8)
    event[own] = codes
    columns = {"Scalar": seen.value, "Confidence": seen.confidence, "Event": event, **scene.measures}
    add_arrays(data.GetPointData(), {"MemberId": member, "Time": times})
    add_arrays(data.GetPointData(), {name: column[sighting] for name, column in columns.items()})
    by_line = {name: column[track[line]] for name, column in table.items()}
    label(data.GetCellData(), scene, by_line.pop("FeatureId"), {**by_line, "Event": line_event[line]})
    return data


def _nearest_images(scene: Scene, ends: np.ndarray) -> np.ndarray:
    """The places of pairs of sightings, with the second moved next to the first across periodic borders."""
    seen = scene.tracking.sightings
    places = seen.position[ends]
    period = periods_3d(scene.tracking.trees)[seen.member[ends[::2]]]
    places[1::2] = places[::2] + shortest(places[1::2] - places[::2], period)
    return places


def _pieces(line: np.ndarray, row: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Of the stretches of one line in one row: their first points; all points, a lone one twice; their sizes."""
    starts = np.flatnonzero((np.diff(line, prepend=-1) != 0) | (np.diff(row, prepend=np.inf) != 0))
    sizes = np.diff(starts, append=len(line))
    return starts, np.repeat(np.arange(len(line)), np.repeat(1 + (sizes == 1), sizes)), np.maximum(sizes, 2)
