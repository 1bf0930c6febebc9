"""From a field in memory to its tree, regions and measures; beside Higra's max tree where that is installed."""

from __future__ import annotations

import functools
import importlib.util
import itertools
import os
from typing import Any
from unittest import mock

import numpy as np
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter

import branchmapping as bm
from branchmapping.datasets.arrays import to_numpy
from branchmapping.datasets.files.vtk_files import read_vtk
from branchmapping.datasets.meshes.cells import cells_of
from branchmapping.fields.domains import Field, Graph
from branchmapping.fields.field_trees import array_field, field_tree
from branchmapping.fields.slabs import NEIGHBOURS
from sample_data.public import PUBLIC

from .measuring import best_in_turn, best_time, duration, heading, peak_megabytes, row

ENGINES = ("numba", "numpy")


def _isabel() -> tuple[Any, np.ndarray]:
    image = read_vtk(PUBLIC / "isabel_30.vti")
    return image, to_numpy(image.GetPointData().GetArray("velocityMag")).reshape(image.GetDimensions()[::-1])


def _mirrored(side: int) -> np.ndarray:
    """Isabel, mirrored until it fills a cube, and tilted a little so that the copies differ."""
    volume = _isabel()[1].astype(np.float32)
    cube = np.pad(volume, [(0, side - size) for size in volume.shape], "reflect")
    for tilt, shape in (0.11, (-1, 1, 1)), (0.07, (-1, 1)), (0.05, (-1,)):
        cube *= np.linspace(1, 1 + tilt, side, dtype=np.float32).reshape(shape)
    return cube


def _tetrahedra(image: Any) -> tuple[Graph, Graph]:
    """The edges of each of VTK's tetrahedra for an image, and the same without repeats."""
    triangulate = vtkDataSetTriangleFilter()
    triangulate.SetInputData(image)
    triangulate.Update()
    corners = cells_of(triangulate.GetOutput()).connectivity.reshape(-1, 4).T
    ends = np.concatenate([corners[list(edge)] for edge in itertools.combinations(range(4), 2)], axis=1)
    count = image.GetNumberOfPoints()
    keys = np.sort(ends.min(axis=0).astype(np.int64) * count + ends.max(axis=0))
    distinct = np.divmod(keys[np.diff(keys, prepend=-1) != 0], count)
    return Graph(*ends.astype(np.int32)), Graph(*np.array(distinct, np.int32))


def _build(field: Field, _: None = None, **options: Any) -> bm.MergeTree:
    return field_tree(field, "split", **options)[0]


def _higra(field: Field) -> tuple[float, float] | None:
    """Its time on the same neighbourhood, without making its graph, and the total persistence that it finds."""
    if importlib.util.find_spec("higra") is None:
        return None
    import higra

    if isinstance(field.domain, Graph):
        graph = higra.UndirectedGraph(len(field.values))
        graph.add_edges(field.domain.first, field.domain.second)
    else:
        graph = higra.get_nd_regular_implicit_graph(field.domain.shape, NEIGHBOURS.tolist())
    seconds, (tree, level) = best_time(lambda _: higra.component_tree_max_tree(graph, field.values))
    return seconds, float((level.astype(float) - level[tree.parents()]).sum())


def trees_of_fields() -> None:
    columns = "engine", "tree", "Higra", "ratio", "with regions and measures"
    heading("From a field to its tree: ns per sample on one thread", "field", "samples", "maxima", *columns)
    image, volume = _isabel()
    grid, (repeated, distinct) = array_field(volume, ""), _tetrahedra(image)
    noise = array_field(np.random.default_rng(0).random((100, 100, 100), np.float32), "")
    for name, field, has_peer in (
        ("isabel_30", grid, True),
        ("as tetrahedra, each edge once", grid._replace(domain=distinct), True),
        ("as tetrahedra, six edges per cell", grid._replace(domain=repeated), False),
        ("white noise", noise, True),
    ):
        peer, count = _higra(field) if has_peer else None, len(field.values)
        for engine in ENGINES:
            seconds, tree = best_time(functools.partial(_build, field, engine=engine))
            measured = best_time(functools.partial(_build, field, engine=engine, measures=True))[0]
            beside = ["", ""]
            if peer:
                np.testing.assert_allclose(tree.branches.persistence.sum(), peer[1], rtol=1e-9)
                beside = [f"{peer[0] / count * 1e9:.0f}", f"{peer[0] / seconds:.1f}"]
            times = [f"{time / count * 1e9:.0f}" for time in (seconds, measured)]
            row(name, f"{count:,}", f"{len(tree.branches.leaves):,}", engine, times[0], *beside, times[1])


def large_fields() -> None:
    columns = "ns per sample", "on two threads", "speed-up", "peak bytes per sample"
    heading("Isabel mirrored to fill a cube, float32", "side", "nodes", "engine", *columns)
    for side in 256, 512:
        field, vertices = array_field(_mirrored(side), ""), []
        for engine in ENGINES:
            work = functools.partial(_build, field, engine=engine)
            _build(array_field(np.eye(3), ""), engine=engine)  # loading Numba is not to count
            memory = peak_megabytes(lambda: vertices.append(work(threads=2).tie_rank)) * 1e6 / side**3  # noqa: B023
            cells = ["", "", ""]
            if side == 256:
                one, two = best_in_turn(*(functools.partial(work, threads=threads) for threads in (1, 2)), rounds=12)
                cells = [f"{one / side**3 * 1e9:.0f}", f"{two / side**3 * 1e9:.0f}", f"{one / two:.2f}"]
            row(side, f"{len(vertices[-1]):,}", engine, *cells, f"{memory:.1f}")
        np.testing.assert_array_equal(vertices[0], vertices[1])


def threads_over_members() -> None:
    heading("bm.read of 24 fields like isabel_30, in memory", "engine", "one thread", "two threads", "speed-up")
    volumes = [np.roll(_isabel()[1], shift, axis=2) for shift in range(24)]
    for engine in ENGINES:
        with mock.patch.dict(os.environ, BRANCHMAPPING_ENGINE=engine):
            one, two = best_in_turn(
                *(functools.partial(bm.read, volumes, threads=count) for count in (1, 2)), rounds=12
            )
        row(engine, duration(one), duration(two), f"{one / two:.2f}")
