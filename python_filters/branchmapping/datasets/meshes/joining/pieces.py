"""One data set from the pieces of a mesh: the grid that they tile, or else all their cells."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from ...arrays import add_arrays, find, numeric_names, shallow_copy, to_numpy, to_vtk
from ..cells import sample_shape, stored_points
from ..ghosts import DUPLICATE, GHOSTS, flagged, own_box, slices, without_duplicate_flags
from ..twins import agree

_OFF_LATTICE = 1e-3  # of a cell


def joined(pieces: Sequence[Any], array: str | None) -> Any:
    """`array` is the one that must agree where the pieces of a grid meet."""
    return pieces[0] if len(pieces) == 1 else tiled_grid(pieces, array, may_abut=True) or appended(pieces)


def appended(pieces: Sequence[Any]) -> Any:
    """An unstructured grid in which every piece keeps its points."""
    append = vtkAppendFilter()
    in_floats = all(piece.IsA("vtkPointSet") and stored_points(piece).itemsize == 4 for piece in pieces)
    append.SetOutputPointsPrecision(append.SINGLE_PRECISION if in_floats else append.DOUBLE_PRECISION)
    copies = list(map(shallow_copy, pieces))
    for on_cells in False, True:
        # Only arrays that all pieces have are passed on.
        flags = [find(_attributes(copy, on_cells), GHOSTS) for copy in copies]
        for copy, own in zip(copies, flags) if any(own is not None for own in flags) else ():
            if own is None:
                add_arrays(_attributes(copy, on_cells), {GHOSTS: flagged(copy, on_cells, 0).astype(np.uint8)})
    for copy in copies:
        append.AddInputData(copy)
    append.Update()
    whole = append.GetOutput()
    whole.GetFieldData().ShallowCopy(pieces[0].GetFieldData())
    return whole


def tiled_grid(pieces: Sequence[Any], array: str | None, may_abut: bool) -> Any:
    """The grid that the pieces fill, with the arrays that all have; or None.

    With `may_abut`, images need share no layer of points, as when each rank writes just its own.
    """
    kind = next((kind for kind in _PLACERS if all(piece.IsA(kind) for piece in pieces)), None)
    placed = kind and _PLACERS[kind](pieces)
    if not placed:
        return None
    tiles = _Tiles(pieces, placed[0])
    if tiles.shape.prod(dtype=float) > sum(piece.GetNumberOfPoints() for piece in pieces) or not tiles.cover(False):
        return None
    has_cells = tiles.cover(True)
    if not has_cells and not (may_abut and kind == "vtkImageData" and tiles.share_nothing()):
        return None
    whole = placed[1](tiles)
    for on_cells in (False, True) if has_cells else (False,):
        for name in numeric_names(_attributes(pieces[0], on_cells)):
            parts = [find(_attributes(piece, on_cells), name) for piece in pieces]
            if name != GHOSTS and all(part is not None for part in parts):
                values = tiles.gather(parts, on_cells)
                if name == array and not tiles.agree(parts, values, on_cells):
                    return None
                add_arrays(_attributes(whole, on_cells), {name: values})
        flags = [find(_attributes(piece, on_cells), GHOSTS) for piece in pieces]
        if any(own is not None for own in flags):
            flags = [np.uint8(flagged(p, on_cells, 0)) if own is None else own for p, own in zip(pieces, flags)]  # type: ignore[misc]
            add_arrays(_attributes(whole, on_cells), {GHOSTS: tiles.gather(flags, on_cells)})
        active = _attributes(pieces[0], on_cells).GetScalars()
        _attributes(whole, on_cells).SetActiveScalars(active.GetName() if active else None)
    if whole.IsA("vtkStructuredGrid") and not _fill_points(whole, tiles):
        return None
    whole.GetFieldData().ShallowCopy(pieces[0].GetFieldData())
    return without_duplicate_flags(whole)


class _Tiles:
    """Where the pieces lie, without their ghosts, in the box around them. Indices go by (z, y, x)."""

    def __init__(self, pieces: Sequence[Any], offsets: np.ndarray) -> None:
        self.pieces, self.own = pieces, np.array([own_box(piece) for piece in pieces])
        placed = self.own + offsets[:, None]
        self.first = placed[:, 0].min(axis=0)
        self.boxes, self.shape = placed - self.first, placed[:, 1].max(axis=0) - self.first + 1

    def extent(self, shift: np.ndarray | int = 0) -> list[int]:
        return (np.array([self.first, self.first + self.shape - 1]) + shift).T[::-1].ravel().tolist()  # type: ignore[no-any-return]

    def cover(self, on_cells: bool) -> bool:
        covered = np.zeros(np.maximum(self.shape - on_cells, 1), bool)
        for box in self.boxes:
            covered[slices(box, on_cells)] |= not on_cells or ((box[1] > box[0]) == (self.shape > 1)).all()
        return bool(covered.all())

    def share_nothing(self) -> bool:
        return bool((self.boxes[:, 1] - self.boxes[:, 0] + 1).prod(axis=1).sum() == self.shape.prod())

    def gather(self, parts: Sequence[Any], on_cells: bool) -> np.ndarray:
        """One array from each piece's. A point that is flagged as a copy gives way to its original."""
        components = parts[0].shape[1:]
        whole = np.empty((*np.maximum(self.shape - on_cells, 1), *components), np.result_type(*parts))
        tiles = list(self._cut(parts, on_cells))
        for place, values, _ in tiles:
            whole[place] = values
        for place, values, is_own in tiles if not all(is_own.all() for *_, is_own in tiles) else ():
            whole[place][is_own] = values[is_own]
        return whole.reshape(-1, *components)

    def agree(self, parts: Sequence[Any], whole: np.ndarray, on_cells: bool) -> bool:
        block = whole.reshape(*np.maximum(self.shape - on_cells, 1), *whole.shape[1:])
        return all(agree(block[at], values, whole)[is_own].all() for at, values, is_own in self._cut(parts, on_cells))

    def _cut(self, parts: Sequence[Any], on_cells: bool) -> Any:
        for piece, part, own, box in zip(self.pieces, parts, self.own, self.boxes):
            shape, inner = sample_shape(piece, on_cells) or (), slices(own, on_cells)
            is_own = ~flagged(piece, on_cells, DUPLICATE).reshape(shape)[inner]
            yield slices(box, on_cells), part.reshape(*shape, *part.shape[1:])[inner], is_own


def _place_images(pieces: Sequence[Any]) -> Any:
    """The index of each piece's first point, and a function that makes the empty whole."""
    model = pieces[0]
    axes = np.reshape(model.GetDirectionMatrix().GetData(), (3, 3)) * [step or 1.0 for step in model.GetSpacing()]
    offsets = []
    for piece in pieces:
        first = np.array(piece.GetExtent()[::2])
        ends = np.array([piece.GetPoint(0), piece.GetPoint(piece.GetNumberOfPoints() - 1)])
        index = np.linalg.solve(axes, (ends - model.GetOrigin()).T).T
        expected = np.rint(index[0]) + np.array([first * 0, np.array(piece.GetExtent()[1::2]) - first])
        if abs(index - expected).max() > _OFF_LATTICE:
            return None
        offsets.append(expected[0, ::-1].astype(np.int64))

    def whole(tiles: _Tiles) -> Any:
        image = model.NewInstance()
        image.SetOrigin(model.GetOrigin())
        image.SetSpacing(model.GetSpacing())
        image.SetDirectionMatrix(model.GetDirectionMatrix().GetData())
        image.SetExtent(tiles.extent())
        return image

    return np.array(offsets), whole


def _place_rectilinear(pieces: Sequence[Any]) -> Any:
    offsets, axes = np.zeros((len(pieces), 3), np.int64), []
    for axis, letter in enumerate("ZYX"):
        own = [to_numpy(getattr(piece, f"Get{letter}Coordinates")()) for piece in pieces]
        steps = np.concatenate([np.diff(along.astype(float)) for along in own])
        sign, slack = (np.sign(steps[0]), _OFF_LATTICE * abs(steps).min()) if len(steps) else (1.0, 0.0)
        merged = np.sort(sign * np.concatenate(own).astype(float))
        merged = merged[np.diff(merged, prepend=-np.inf) > slack]
        for number, along in enumerate(own):
            index = np.searchsorted(merged, sign * along.astype(float), side="right") - 1
            if (np.diff(index) != 1).any():
                return None
            offsets[number, axis] = index[0]
        axes.append(sign * merged)

    def whole(tiles: _Tiles) -> Any:
        grid = pieces[0].NewInstance()
        grid.SetExtent(tiles.extent())
        for letter, along, first, count in zip("ZYX", axes, tiles.first, tiles.shape):
            getattr(grid, f"Set{letter}Coordinates")(to_vtk(letter, along[first : first + count]))
        return grid

    return offsets, whole


def _place_curvilinear(pieces: Sequence[Any]) -> Any:
    def whole(tiles: _Tiles) -> Any:
        grid = pieces[0].NewInstance()
        grid.SetExtent(tiles.extent())
        return grid

    return np.array([piece.GetExtent()[4::-2] for piece in pieces]), whole


def _fill_points(grid: Any, tiles: _Tiles) -> bool:
    """Whether the extents told the truth: blocks often count from 0 each."""
    parts = list(map(stored_points, tiles.pieces))
    places, points = tiles.gather(parts, False), vtkPoints()
    points.SetData(to_vtk("Points", places))
    grid.SetPoints(points)
    block, slack = places.reshape(*tiles.shape, 3), 1e-6 * np.ptp(places, axis=0).max()
    return all(abs(block[at] - own).max() <= slack for at, own, _ in tiles._cut(parts, False))


def _attributes(mesh: Any, on_cells: bool) -> Any:
    return mesh.GetCellData() if on_cells else mesh.GetPointData()


_PLACERS = {
    "vtkImageData": _place_images,
    "vtkRectilinearGrid": _place_rectilinear,
    "vtkStructuredGrid": _place_curvilinear,
}
