"""Gives the field of a VTK mesh its domain: which samples there are, and which of them adjoin."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from ...errors import BranchMappingWarning, InputError, member_error
from ...fields.domains import Domain, Graph, Grid
from ...fields.field_trees import Field
from ...fields.periodic import periodic_axes
from .cells import cells_of, sample_shape
from .edges import point_graph, unconnected
from .ghosts import DUPLICATE, blanked, flagged, own_box, slices
from .twins import agree
from .welding import Numbering, Weld
from .wrapping import NO_PAIRS, flat_error, grid_edges, grid_period, mesh_period, seams, wrapping_edges


def structured_field(field: Field, mesh: Any, on_cells: bool, periodic: str, tree_type: str, name: str) -> Field:
    shape, box = sample_shape(mesh, on_cells) or (), own_box(mesh)
    inner, outside = slices(box, on_cells), None
    values = field.values.reshape(shape)[inner]
    if values.size < len(field.values):
        outside = np.ones(len(field.values), bool)
        outside.reshape(shape)[inner] = False
    wraps, period, meeting = [False] * 3, None, NO_PAIRS
    if periodic or mesh.IsA("vtkStructuredGrid"):
        points = np.arange(mesh.GetNumberOfPoints()).reshape(sample_shape(mesh, False) or ())[slices(box)]
        wraps, period = grid_period(mesh, points, None if on_cells else values, periodic, name)
        if mesh.IsA("vtkStructuredGrid"):
            closed, meeting = seams(mesh, points, field.values, on_cells, tree_type)
            wraps = [named or found for named, found in zip(wraps, closed)]

    domain: Domain = Grid(shape, wraps)
    has_holes = not on_cells and blanked(mesh, True).any()
    if has_holes or meeting.size or (outside is not None and any(wraps)):
        samples = np.arange(len(field.values)).reshape(shape)[inner]
        if has_holes:
            graph = point_graph(mesh, cells_of(mesh), ~blanked(mesh, True), None)
            outside = unconnected(graph, len(field.values)) | (outside is not None and outside)
            edges = [np.array([graph.first, graph.second]), wrapping_edges(samples, wraps)]
        else:
            edges = [grid_edges(samples, wraps)]
        domain = Graph(*np.concatenate([*edges, meeting], axis=1))
    return field._replace(domain=domain, outside=outside, period=period)


def cell_field(field: Field, mesh: Any, weld: Weld, periodic: str, tree_type: str, name: str) -> Field:
    """For the cell data of an unstructured mesh."""
    if weld.cell_numbering is None:
        field = field._replace(outside=flagged(mesh, True, DUPLICATE))
    else:
        field = _renumbered(field, weld.cell_numbering)
    pairs, period = _periodic_points(weld, periodic, name) if periodic else (NO_PAIRS, None)
    usable = np.isfinite(field.values) & ~np.asarray(field.masked)
    return field._replace(domain=weld.cell_domain(field.values, usable, tree_type, pairs), period=period)


def point_field(field: Field, mesh: Any, weld: Weld, periodic: str, tree_type: str, name: str) -> Field:
    """For the point data of an unstructured mesh."""
    if not weld.used.any():
        raise _no_cells(name)
    copies = flagged(mesh, False, DUPLICATE)
    weld, torn = _with_walls(field.values, weld, weld.used & ~copies, tree_type, name)
    lattice = weld.lattice(by_position=bool(periodic))
    numbering = lattice[0] if lattice else weld.points
    if numbering:
        field = _renumbered(field, _best_owners(field.values, numbering, weld.used & ~copies, torn, tree_type))
    if lattice:
        return _on_lattice(field, mesh, lattice[0].owner.reshape(lattice[1]), periodic, name)

    graph, outside = weld.graph()
    if outside.all():
        raise _no_cells(name)
    if not numbering and not flagged(mesh, True, DUPLICATE).any():
        outside = outside | copies  # no cell says whether these ghosts are needed
    if periodic:
        pairs, period = _periodic_points(weld, periodic, name)
        pairs = numbering.sample_of[pairs] if numbering else pairs
        graph = Graph(np.append(graph.first, pairs[0]), np.append(graph.second, pairs[1]))
        field = field._replace(period=period)
    return field._replace(domain=graph, outside=outside)


def _on_lattice(field: Field, mesh: Any, points: np.ndarray, periodic: str, name: str) -> Field:
    """A flat lattice has its two axes last, wherever it lies in space."""
    corners = field.locate(np.array([0, points[0].size * (len(points) > 1), points.shape[2], 1]))
    along = abs(corners[1:] - corners[0]).argmax(axis=1)
    axes = "".join(
        own for own, axis, size in zip("zyx", along, points.shape) if size > 1 and periodic_axes(periodic)[axis]
    )
    if periodic and not axes:
        raise flat_error(periodic, name)
    wraps, period = grid_period(mesh, points, field.values.reshape(points.shape), axes, name)
    return field._replace(domain=Grid(points.shape, wraps), period=period)


def _periodic_points(weld: Weld, periodic: str, name: str) -> tuple[np.ndarray, np.ndarray]:
    used = np.flatnonzero(weld.used)
    pairs, period = mesh_period(weld.places[used], weld.cell_size, periodic, name)
    return used[pairs], period


def _with_walls(
    values: np.ndarray, weld: Weld, trusted: np.ndarray, tree_type: str, name: str
) -> tuple[Weld, np.ndarray]:
    """The weld that keeps the sides of walls apart, and the other points whose value differs from a twin's."""
    points = np.flatnonzero(trusted if weld.points else [])
    if weld.points:
        samples, one = weld.points.sample_of[points], np.empty(len(weld.points.owner), values.dtype)
        one[samples] = values[points]
        points = points[~agree(values[points], one[samples], values)]
    if not len(points):
        return weld, points
    walls = weld.along_walls(points)
    torn = np.setdiff1d(points, walls)
    if len(torn):
        kept = "highest" if tree_type == "split" else "lowest"
        message = f"its pieces differ at {len(torn)} points that they share. The {kept} value counts."
        warnings.warn(str(member_error(name, message)), BranchMappingWarning, stacklevel=2)
    return Weld(weld.mesh, weld.cells, weld.real, walls) if len(walls) else weld, torn


def _best_owners(
    values: np.ndarray, numbering: Numbering, trusted: np.ndarray, torn: np.ndarray, tree_type: str
) -> Numbering:
    """Each sample takes its value from a point that is no ghost; of several that differ, from the most extreme."""
    owner, points = numbering.owner.copy(), np.flatnonzero(trusted)[::-1]
    owner[numbering.sample_of[points]] = points
    if len(torn):
        points = points[np.isin(numbering.sample_of[points], numbering.sample_of[torn]) & np.isfinite(values[points])]
        points = points[np.argsort(values[points], kind="stable")][:: 1 if tree_type == "split" else -1]
        owner[numbering.sample_of[points]] = points
    return numbering._replace(owner=owner)


def _renumbered(field: Field, numbering: Numbering) -> Field:
    owner = numbering.owner
    return field._replace(
        values=field.values[owner],
        masked=np.asarray(field.masked)[owner],
        locate=lambda samples: field.locate(owner[samples]),
        vertex=owner,
        sample_of=numbering.sample_of,
    )


def _no_cells(name: str) -> InputError:
    return member_error(name, "no cells connect its points. Triangulate or resample them first.")
