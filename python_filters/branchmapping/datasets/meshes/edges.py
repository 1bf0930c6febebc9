"""The edges between the points of an unstructured mesh, or between its cells."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from vtkmodules import vtkCommonDataModel as model
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter

from ...fields.domains import Graph, cell_edges
from ..arrays import add_arrays, cell_array, find, to_vtk
from .cells import Cells, bare_grid, cells_of, stored_points
from .twins import position_order


def _box(corners: list[int]) -> list[list[tuple[int, int]]]:
    parallel: dict[tuple[int, int], list[tuple[int, int]]] = {}
    for first, second in cell_edges(len(corners)):
        parallel.setdefault((first ^ second, second - first), []).append((corners[first], corners[second]))
    return list(parallel.values())


def _simplex(corners: int) -> list[list[tuple[int, int]]]:
    return [[edge] for edge in itertools.combinations(range(corners), 2)]


#: The corners of the boxes, in the order in which x runs fastest.
_BOX_CORNERS = {
    model.VTK_PIXEL: [0, 1, 2, 3],
    model.VTK_QUAD: [0, 1, 3, 2],
    model.VTK_VOXEL: list(range(8)),
    model.VTK_HEXAHEDRON: [0, 1, 3, 2, 4, 5, 7, 6],
}
#: In groups of parallel ones. Boxes are cut like grid cells, so a grid keeps its tree when it is made unstructured.
_EDGES = {
    model.VTK_EMPTY_CELL: [],
    model.VTK_VERTEX: [],
    model.VTK_POLY_VERTEX: [],
    model.VTK_LINE: _simplex(2),
    model.VTK_TRIANGLE: _simplex(3),
    model.VTK_TETRA: _simplex(4),
    **{kind: _box(corners) for kind, corners in _BOX_CORNERS.items()},
}


def point_graph(mesh: Any, cells: Cells, shown: np.ndarray, sample_of: np.ndarray | None) -> Graph:
    """The edges of the triangulated cells for which `shown` is true, between the points or their samples."""
    if sample_of is None:
        sample_of = np.arange(mesh.GetNumberOfPoints(), dtype=np.int32 if mesh.GetNumberOfPoints() < 2**31 else int)
    edges = _edges(cells, shown, sample_of)
    unusual = shown & ~np.isin(cells.types, list(_EDGES))
    if unusual.any():
        simplices, wanted = _triangulated(mesh, cells, unusual)
        edges += _edges(simplices, wanted, sample_of)
    return Graph(*np.concatenate([np.empty((2, 0), sample_of.dtype), *edges], axis=1))


def each_once(graph: Graph, count: int) -> Graph:
    """Tetrahedra give each edge about five times."""
    if len(graph.first) <= 8 * count:
        return graph
    keys = np.minimum(graph.first, graph.second).astype(np.int64) * count + np.maximum(graph.first, graph.second)
    keys.sort()
    return Graph(*(ends.astype(graph.first.dtype) for ends in np.divmod(keys[np.diff(keys, prepend=-1) != 0], count)))


def unconnected(graph: Graph, count: int) -> np.ndarray:
    loose = np.ones(count, bool)
    loose[graph.first] = loose[graph.second] = False
    return loose


def cell_graph(
    cells: Cells, sample: np.ndarray, point: np.ndarray, values: np.ndarray, usable: np.ndarray, tree_type: str
) -> Graph:
    """Cells are neighbours if they share a point. Linking each to the most extreme one there is enough.

    `sample` and `point` say what each cell and point counts as, or -1. `values` and `usable` are by sample.
    """
    cell, corner = np.repeat(sample, np.diff(cells.offsets)), point[cells.connectivity]
    counted = np.append(usable, False)[cell] & (corner >= 0)
    cell, corner = cell[counted], corner[counted]
    by_rank = np.argsort(values, kind="stable")[:: 1 if tree_type == "split" else -1]
    extreme = np.zeros(len(point), np.int64)
    np.maximum.at(extreme, corner, np.argsort(by_rank)[cell])
    other = by_rank[extreme[corner]]
    return Graph(cell[cell != other], other[cell != other])


def lattice_shape(cells: Cells, shown: np.ndarray, sample_of: np.ndarray, count: int) -> tuple[int, ...] | None:
    """The (z, y, x) shape of the grid whose cells these are, if they are those of a grid of `count` samples."""
    kinds = np.unique(cells.types[shown]).tolist()
    if len(kinds) != 1 or kinds[0] not in _BOX_CORNERS:
        return None
    starts, corners = cells.offsets[:-1][shown], _BOX_CORNERS[kinds[0]]
    model_cell = sample_of[cells.connectivity[starts[0] + corners]].astype(np.int64)
    row, layer = model_cell[2] - model_cell[0], model_cell[4] - model_cell[0] if len(corners) == 8 else count
    if min(row, layer) < 2 or layer % row or count % layer:
        return None
    lowest = sample_of[cells.connectivity[starts]]
    for corner, step in zip(corners, (0, 1, row, row + 1, layer, layer + 1, layer + row, layer + row + 1)):
        if (sample_of[cells.connectivity[starts + corner]] - lowest != step).any():
            return None
    shape, has_cell = (int(count // layer), int(layer // row), int(row)), np.zeros(count, bool)
    has_cell[lowest] = True
    inner = has_cell.reshape(shape)[: max(shape[0] - 1, 1), :-1, :-1]
    return shape if inner.all() and inner.size == np.count_nonzero(has_cell) else None


def _edges(cells: Cells, wanted: np.ndarray, sample_of: np.ndarray) -> list[np.ndarray]:
    batches = []
    for kind in filter(_EDGES.get, np.flatnonzero(np.bincount(cells.types[wanted])).tolist()):
        starts = cells.offsets[:-1][wanted & (cells.types == kind)]
        size = 1 + max(max(edge) for parallel in _EDGES[kind] for edge in parallel)
        corners = [sample_of[cells.connectivity[starts + corner]] for corner in range(size)]
        for parallel in _EDGES[kind]:
            batches += _mostly_once([(corners[a], corners[b]) for a, b in parallel], len(sample_of))
    return [ends if (ends[0] != ends[1]).all() else ends[:, ends[0] != ends[1]] for ends in batches]


def _mostly_once(batches: list[tuple[np.ndarray, np.ndarray]], count: int) -> list[np.ndarray]:
    """Boxes that lie alike share their parallel edges, of which a point then starts just one."""
    if len(batches) == 1:
        return [np.array(batches[0])]
    partner = np.full(count, -1, batches[0][0].dtype)
    for first, second in batches:
        partner[first] = second
    starts = np.flatnonzero(partner >= 0)
    others = [(first, second, partner[first] != second) for first, second in batches]
    return [
        np.array([starts, partner[starts]], partner.dtype),
        *(np.array([a[left], b[left]]) for a, b, left in others),
    ]


def _triangulated(mesh: Any, cells: Cells, wanted: np.ndarray) -> tuple[Cells, np.ndarray]:
    """The simplices, and which of them come from the `wanted` cells.

    VTK chooses diagonals by the points' numbers, so it gets numbers that depend on their places alone.
    """
    bare, order = bare_grid(mesh), np.arange(mesh.GetNumberOfPoints())
    if model.VTK_POLYHEDRON not in cells.types:
        order, points = position_order(stored_points(mesh)), vtkPoints()
        points.SetData(to_vtk("Points", stored_points(mesh)[order]))
        bare = model.vtkUnstructuredGrid()
        bare.SetPoints(points)
        bare.SetCells(to_vtk("", cells.types), cell_array(cells.offsets, np.argsort(order)[cells.connectivity]))
    add_arrays(bare.GetCellData(), {"wanted": wanted.astype(np.uint8)})
    triangulate = vtkDataSetTriangleFilter()
    triangulate.SetInputData(bare)
    triangulate.Update()
    simplices = cells_of(triangulate.GetOutput())
    from_wanted = np.array(find(triangulate.GetOutput().GetCellData(), "wanted"), bool)
    return simplices._replace(connectivity=order[simplices.connectivity]), from_wanted
