"""Text: points with the array Label, which ParaView writes on the screen; and the letters along a heat map."""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from vtkmodules.vtkFiltersCore import vtkAppendPolyData

from ..arrays import add_arrays, poly_data, to_numpy, to_vtk
from .layouts import layout_axes
from .scene import Scene

LABEL = "Label"
_MOST_IDS, _MOST_IDS_IN_VOLUMES = 150, 40  # those lie behind each other too
_IDS_ACROSS = 36  # how many fit side by side into a view
_LONGEST_TICK = 20


def labels(scene: Scene, bounds: Mapping[int, np.ndarray], every_id: bool = False) -> Any:
    """A caption over each of the members whose (low, high) corners are given, and the ids that have room."""
    members, seen = list(bounds), scene.tracking.sightings
    boxes = np.reshape([bounds[member] + scene.shifts[member] for member in members], (-1, 2, 3))
    corners = boxes[:, 1].copy()
    across, down = layout_axes(scene.size)
    corners[:, across] = boxes[:, 0, across]
    corners[:, 2 if scene.size.all() else down] += 0.01 * scene.size.max()
    captioned = _with_room(corners, 1e-9 * scene.size.max(), len(corners))

    shown = scene.sightings_in(members)
    shown = shown[np.argsort(-seen.persistence[shown], kind="stable")]
    places = seen.position[shown] + scene.shifts[seen.member[shown]]
    if not every_id and members:
        most = _MOST_IDS_IN_VOLUMES if scene.size.all() else _MOST_IDS
        kept = _with_room(places, np.ptp(boxes.reshape(-1, 3), axis=0).max() / _IDS_ACROSS, most)
        shown, places = shown[kept], places[kept]
    owners = np.array(members, int)[captioned]
    # Text starts at its point, so a blank keeps an id off its marker.
    texts = [*(scene.captions[member] for member in owners), *(f" {number}" for number in seen.feature[shown])]
    data = poly_data(np.vstack([corners[captioned], places]), np.arange(len(texts)), None)
    ids = np.append(np.full(len(owners), -1), seen.feature[shown]).astype(np.int32)
    columns = {LABEL: np.array(texts, str), scene.id_name: ids, "MemberId": np.append(owners, seen.member[shown])}
    add_arrays(data.GetPointData(), columns)
    return data


def _with_room(places: np.ndarray, distance: float, most: int) -> list[int]:
    """The places, first come first served, that are farther than `distance` from all before."""
    free, kept = np.ones(len(places), bool), list[int]()
    while free.any() and len(kept) < most:
        kept.append(int(free.argmax()))
        free &= np.linalg.norm(places - places[kept[-1]], axis=1) > distance
    return kept


def heat_map_axes(names: Sequence[str], most: int) -> Any:
    """The names of the rows to the left of a heat map of unit squares, and those of the columns under it.

    They are polygons, since text on the screen can be neither turned nor scaled with the squares.
    """
    count, stride = len(names), -(-len(names) // most)
    size, append = min(0.6 * stride, count / 20), vtkAppendPolyData()
    for index in range(0, count, stride):
        for is_row in True, False:
            text = letters(names[index])
            if text.GetNumberOfPoints():
                x, y, z = size * to_numpy(text.GetPoints().GetData()).T
                along, across = x - x.max() - size / 2, y - 0.4 * size
                placed = [along, count - index - 0.5 + across, z] if is_row else [index + 0.5 - across, along, z]
                text.GetPoints().SetData(to_vtk("Points", np.column_stack(placed)))
            append.AddInputData(text)
    append.Update()
    return append.GetOutput()


def letters(name: str) -> Any:
    from vtkmodules.vtkRenderingFreeType import vtkVectorText  # it loads the rendering libraries

    short = name if len(name) <= _LONGEST_TICK else f"..{name[2 - _LONGEST_TICK :]}"
    plain = "".join(c for c in unicodedata.normalize("NFKD", " ".join(short.split())) if not unicodedata.combining(c))
    text = vtkVectorText()
    text.SetText(plain.encode("ascii", "replace").decode())  # the font has no other letters
    text.Update()
    return text.GetOutput()
