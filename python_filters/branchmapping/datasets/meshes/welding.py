"""The samples and neighbours of an unstructured mesh, in which points that coincide are one.

A mesh in one piece keeps its numbers. A welded one is numbered by position, so ties do not depend on the cut.
"""

from __future__ import annotations

import contextlib
import hashlib
import threading
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...fields.domains import Graph
from .cells import Cells, cells_of, point_positions, stored_points
from .edges import cell_graph, each_once, lattice_shape, point_graph, unconnected
from .ghosts import real_cells
from .twins import components, first_twins, position_order


class Numbering(NamedTuple):
    """How the mesh's points or cells become samples."""

    owner: np.ndarray  #: for each sample one that stands for it
    sample_of: np.ndarray  #: for each point or cell its sample, or -1


class Weld:
    """What depends on the points and cells alone. `apart` are points that keep from their twins."""

    def __init__(self, mesh: Any, cells: Cells, real: np.ndarray, apart: np.ndarray | None = None) -> None:
        self.mesh, self.cells, self.real = mesh, cells, real
        self._uses = 0
        self.places = stored_points(mesh)
        self.cell_size = self._typical_edge()
        self.twins = first_twins(self.places, self.cell_size)
        if self.twins is not None and apart is not None:
            self.twins[apart] = apart

    @cached_property
    def used(self) -> np.ndarray:
        """The points of the real cells."""
        used = np.zeros(len(self.places), bool)
        everything = self.real.all()
        used[self.cells.connectivity[slice(None) if everything else self.real.repeat(np.diff(self.cells.offsets))]] = 1
        return used

    @cached_property
    def points(self) -> Numbering | None:
        return None if self.twins is None else _numbering(self.places, self.twins, self.used)

    @cached_property
    def cell_numbering(self) -> Numbering | None:
        """Cells that two pieces both hold are one, too."""
        if self.twins is None:
            return None
        offsets, corners = self.cells.offsets, self.twins[self.cells.connectivity]
        sizes = np.diff(offsets)
        starts, centres = offsets[:-1][sizes > 0], np.zeros((len(sizes), 3))
        for axis in range(3):
            centres[sizes > 0, axis] = (
                np.add.reduceat(self.places[corners, axis], starts, dtype=float) / sizes[sizes > 0]
            )
        twins = first_twins(centres, self.cell_size)
        return _numbering(centres, np.arange(len(sizes)) if twins is None else twins, self.real)

    @cached_property
    def distinct_cells(self) -> np.ndarray:
        """The real cells, without those that a second piece repeats."""
        if self.cell_numbering is None:
            return self.real
        return np.bincount(self.cell_numbering.owner, minlength=len(self.real)) > 0

    def graph(self) -> tuple[Graph, np.ndarray]:
        """The edges between the samples of point data, and the samples that none reaches."""
        if self._uses == 0:
            self._graph = point_graph(self.mesh, self.cells, self.real, self.points and self.points.sample_of)
            self._loose = unconnected(self._graph, len(self.points.owner if self.points else self.places))
        elif self._uses == 1:  # only for a mesh that comes again does the sort pay
            self._graph = each_once(self._graph, len(self._loose))
        self._uses += 1
        return self._graph, self._loose

    def lattice(self, by_position: bool) -> tuple[Numbering, tuple[int, ...]] | None:
        """The numbering and the shape, if the mesh is a grid that was made unstructured.

        One that needs no welding keeps its numbers, unless they are wanted `by_position`.
        """
        return self._lattice if self.points or by_position else None

    @cached_property
    def _lattice(self) -> tuple[Numbering, tuple[int, ...]] | None:
        points = self.points or _numbering(self.places, np.arange(len(self.places)), self.used)
        shape = lattice_shape(self.cells, self.real, points.sample_of, len(points.owner))
        return (points, shape) if shape else None

    def cell_domain(self, values: np.ndarray, usable: np.ndarray, tree_type: str, wraps: np.ndarray) -> Graph:
        """`values` and `usable` are by sample. `wraps` are pairs of points that periodic axes make one."""
        point = np.arange(len(self.places)) if self.twins is None else self.twins
        point = components(len(point), *point[wraps])[point] if wraps.size else point
        sample = np.arange(len(values)) if self.cell_numbering is None else self.cell_numbering.sample_of
        return cell_graph(self.cells, np.where(self.real, sample, -1), point, values, usable, tree_type)

    def along_walls(self, disagreeing: np.ndarray) -> np.ndarray:
        """Of points whose twins have other values, those where one piece lies on both sides, as at a baffle."""
        assert self.twins is not None
        graph = point_graph(self.mesh, self.cells, self.real, None)
        piece = components(len(self.places), graph.first, graph.second)
        groups = np.flatnonzero(np.isin(self.twins, self.twins[disagreeing]) & self.used)
        _, first, counts = np.unique(
            self.twins[groups] * len(piece) + piece[groups], return_index=True, return_counts=True
        )
        return groups[np.isin(self.twins[groups], self.twins[groups[first[counts > 1]]])]

    def _typical_edge(self) -> float:
        offsets = self.cells.offsets
        starts = offsets[:-1][np.diff(offsets) > 1]
        starts = starts[:: len(starts) // 1000 + 1]
        a, b = (point_positions(self.mesh, self.cells.connectivity[starts + corner]) for corner in (0, 1))
        lengths = np.linalg.norm(a - b, axis=1)
        return float(np.median(lengths[lengths > 0])) if lengths.any() else 0.0


class Welder:
    """Keeps the last `Weld`, since most series have one mesh. Threads may share it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kept: dict[bytes, Weld] = {}

    @contextlib.contextmanager
    def weld(self, mesh: Any) -> Iterator[Weld]:
        cells, real = cells_of(mesh), real_cells(mesh)
        digest = hashlib.sha1()
        for array in *cells, real, stored_points(mesh):
            digest.update(np.ascontiguousarray(array).data)
        with self._lock:
            if digest.digest() not in self._kept:
                self._kept.clear()
                self._kept[digest.digest()] = Weld(mesh, cells, real)
            yield self._kept[digest.digest()]


def _numbering(places: np.ndarray, twins: np.ndarray, counted: np.ndarray) -> Numbering:
    members = np.flatnonzero(counted)[::-1]
    owner_of = np.full(len(twins), -1)
    owner_of[twins[members]] = members  # the last one stays
    groups = np.flatnonzero(owner_of >= 0)
    groups = groups[position_order(places[groups])] if len(groups) else groups
    sample_of = np.full(len(twins), -1, np.int32 if len(twins) < 2**31 else np.int64)
    sample_of[groups] = np.arange(len(groups))
    return Numbering(owner_of[groups], sample_of[twins])
