"""The tree builder against a plain sweep, and against TTK's trees."""

import itertools

import numpy as np
import pytest
from sweep_reference import allow_notes, check_against_plain_sweep, grid_edges, plain_sweep
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes as Attributes
from vtkmodules.vtkCommonDataModel import vtkRectilinearGrid
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkStripper, vtkTriangleFilter
from vtkmodules.vtkFiltersGeneral import vtkImageDataToPointSet
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter
from vtkmodules.vtkFiltersSources import vtkCellTypeSource, vtkSphereSource
from vtkmodules.vtkImagingCore import vtkExtractVOI

import branchmapping as bm
from branchmapping.datasets.arrays import find, image_of, poly_data, to_numpy, to_vtk
from branchmapping.fields.domains import Graph
from branchmapping.fields.field_trees import Field, array_field
from sample_data.public import PUBLIC, public_trees
from support import ENGINES, needs_public_data
from vtk_support import (
    TTK_MATRIX,
    applied,
    children,
    heights,
    matrix_of,
    partitioned,
    point_data,
    region_ids,
    sample_fields,
    through,
    ttk_parts,
    with_arrays,
)

pytestmark = pytest.mark.usefixtures("vtk_messages")


@allow_notes
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("tree_type", ["split", "join"])
@pytest.mark.parametrize("shape", [(1,), (17,), (6, 7), (5, 1, 6), (5, 6, 1), (3, 4, 5)])
def test_grids_against_a_plain_sweep(shape, tree_type, engine, monkeypatch):
    monkeypatch.setenv("BRANCHMAPPING_ENGINE", engine)
    rng, edges = np.random.default_rng(shape), list(grid_edges(shape))
    for levels, holes in itertools.product([2, 5, 10**6, None], [0, 0.1, 0.5]):
        # Without levels, the values differ only in their last bits.
        values = rng.integers(-levels, levels, shape) * 1.0 if levels else 1 + rng.integers(0, 99, shape) * 2e-16
        values.ravel()[1:][rng.random(values.size - 1) < holes] = np.nan
        check_against_plain_sweep(array_field(values, ""), edges, tree_type)


@allow_notes
@pytest.mark.parametrize("tree_type", ["split", "join"])
def test_graphs_against_a_plain_sweep(tree_type):
    rng = np.random.default_rng(0)
    for count in range(0, 90, 3):
        edges = [tuple(rng.choice(30, 2, replace=False)) for _ in range(count)]
        graph = Graph(*np.array(edges, int).reshape(-1, 2).T)
        check_against_plain_sweep(Field(rng.integers(0, 12, 30), graph, lambda samples: samples), edges, tree_type)


def arcs_by_vertex(tree):
    return {(tree.vertex[n], tree.vertex[p]) for n, p in enumerate(tree.parent) if p >= 0}


@pytest.mark.parametrize(
    ("sample", "tree_type"), [("ftm_split", "split"), ("ftm_plateaus", "split"), ("ftm_join_of_negated", "join")]
)
def test_the_trees_are_ttks_vertex_by_vertex(sample, tree_type):
    nodes, arcs, meshes = ttk_parts(sample)
    for theirs, ours in zip(bm.read(nodes + arcs), bm.read(meshes, "height", tree_type)):
        assert arcs_by_vertex(ours) == arcs_by_vertex(theirs)


@needs_public_data
def test_the_trees_of_public_fields_are_ttks():
    isabel = public_trees("isabel_full")[0]
    ours = bm.read(PUBLIC / "isabel_*.vti") + bm.read(PUBLIC / "heated_cylinder.cdb", where={"sim": 5}, order_by="time")
    theirs = [isabel[0], isabel[4], *public_trees("run5_full")[0]]
    assert [bm.MergeTree(t.parent, np.float32(t.value)).normal.digest for t in ours] == [
        t.normal.digest for t in theirs
    ]


def rectilinear(image):
    grid = vtkRectilinearGrid()
    grid.SetDimensions(image.GetDimensions())
    for axis, size in zip("XYZ", image.GetDimensions()):
        getattr(grid, f"Set{axis}Coordinates")(to_vtk(axis, np.arange(size) ** 1.5))
    grid.GetPointData().ShallowCopy(image.GetPointData())
    return grid


def surface(image):
    quads = through(vtkDataSetSurfaceFilter(), through(vtkImageDataToPointSet(), image))
    assert quads.IsA("vtkPolyData")
    return quads


def as_cell_data(image):
    return with_arrays(with_arrays(image_of(np.zeros((41, 41))), values=None), "Cell", height=heights(image).ravel())


def with_ghost_rim(image):
    padded = image_of(np.pad(heights(image), 1, constant_values=5), "height")
    flags = np.pad(np.zeros((40, 40), np.uint8), 1, constant_values=Attributes.DUPLICATEPOINT)
    return with_arrays(padded, vtkGhostType=flags.ravel())


def in_two_pieces(image):
    cutters = vtkExtractVOI(), vtkExtractVOI()
    cutters[0].SetVOI(0, 39, 0, 20, 0, 0)
    cutters[1].SetVOI(0, 39, 20, 39, 0, 0)
    return partitioned([[through(cutter, image) for cutter in cutters]])


MESHES = {
    "image": lambda image: image,
    "in the yz plane": lambda image: image_of(heights(image)[:, :, None]),
    "rectilinear": rectilinear,
    "structured": lambda image: through(vtkImageDataToPointSet(), image),
    "pixels": lambda image: through(vtkAppendFilter(), image),
    "surface": surface,
    "double": lambda image: with_arrays(image, height=heights(image).ravel().astype(float)),
    "vector": lambda image: with_arrays(image, height=np.outer(heights(image), [0.6, 0, -0.8])),
    "cell data": as_cell_data,
    "ghost points": with_ghost_rim,
    "partitions": in_two_pieces,
}


@pytest.mark.parametrize("mesh", MESHES)
def test_any_mesh_gives_ttks_matrix(mesh):
    inputs = [MESHES[mesh](image) for image in sample_fields()]
    np.testing.assert_allclose(bm.distance_matrix(bm.read(inputs)), TTK_MATRIX, rtol=1e-5)
    algorithm, clean = applied(*inputs, Layout="side by side"), applied(*sample_fields())
    np.testing.assert_allclose(matrix_of(algorithm), TTK_MATRIX, rtol=1e-5)
    assert point_data(algorithm, 1, "FeatureId").tolist() == point_data(clean, 1, "FeatureId").tolist()
    for output, ids in zip(children(algorithm.GetOutputDataObject(2)), region_ids(clean)):
        found = find(output.GetCellData() if mesh == "cell data" else output.GetPointData(), "FeatureId")
        assert np.bincount(found[found >= 0]).tolist() == np.bincount(ids[ids >= 0]).tolist()


def test_members_may_lie_on_different_meshes():
    kinds = ["image", "rectilinear", "surface", "pixels"]
    inputs = [MESHES[kind](image) for kind, image in zip(kinds, sample_fields())]
    np.testing.assert_allclose(matrix_of(applied(*inputs)), TTK_MATRIX, rtol=1e-5)


def test_volumes_keep_their_tree_as_voxels_and_hexahedra():
    image = image_of(np.random.default_rng(0).random((6, 7, 8)))
    image.SetOrigin(1, 2, 3)
    image.SetSpacing(0.5, 1, 2)
    image.SetDirectionMatrix(0, -1, 0, 1, 0, 0, 0, 0, 1)
    hexahedra = through(vtkAppendFilter(), through(vtkImageDataToPointSet(), image))
    first, *others = bm.read([image, through(vtkAppendFilter(), image), hexahedra])
    for tree in others:
        assert arcs_by_vertex(tree) == arcs_by_vertex(first)
        np.testing.assert_allclose(tree.position, first.position, atol=1e-6)


def two_hills(mesh):
    """Hills at the two ends of the x axis."""
    x = to_numpy(mesh.GetPoints().GetData())
    ends = x[[x.sum(axis=1).argmin(), x.sum(axis=1).argmax()]]
    return with_arrays(mesh, f=-np.linalg.norm(x[:, None] - ends, axis=2).min(axis=1))


@pytest.mark.parametrize("cell_type", [5, 10, 13, 14, 22, 24])  # triangle to quadratic tetrahedron
def test_other_cells_are_triangulated(cell_type):
    source = vtkCellTypeSource()
    source.SetCellType(cell_type)
    source.SetBlocksDimensions(4, 4, 4)
    source.Update()
    (tree,) = bm.read(two_hills(source.GetOutput()), "f", persistence_threshold=15)
    assert tree.value[tree.leaves].tolist() == [0, 0]


def test_triangle_strips_give_the_tree_of_their_triangles():
    sphere = vtkSphereSource()
    sphere.Update()
    triangles = with_arrays(through(vtkTriangleFilter(), sphere.GetOutput()), f=np.random.default_rng(1).random(50))
    plain, strips = bm.read([triangles, through(vtkStripper(), triangles)], "f")
    assert len(plain.leaves) > 3
    assert arcs_by_vertex(strips) == arcs_by_vertex(plain)


@pytest.mark.parametrize("tree_type", ["split", "join"])
def test_unstructured_cells_are_neighbours_if_they_share_a_point(tree_type):
    values = np.random.default_rng(2).integers(0, 20, 42)
    mesh = with_arrays(through(vtkAppendFilter(), image_of(np.zeros((7, 8)))), "Cell", f=values)
    edges = [(a, b) for a in range(42) for b in range(a) if abs(a // 7 - b // 7) < 2 and abs(a % 7 - b % 7) < 2]
    (tree,) = bm.read(mesh, "f", tree_type)
    assert arcs_by_vertex(tree) == {
        arc for arc in plain_sweep(values, edges, tree_type)[0].items() if arc[1] is not None
    }


def test_a_component_can_be_chosen():
    vectors = [with_arrays(image, height=np.outer(heights(image), [0, 2])) for image in sample_fields()]
    np.testing.assert_allclose(matrix_of(applied(*vectors, Component=1)), 2 * TTK_MATRIX, rtol=1e-5)
    with pytest.raises(bm.InputError, match="no component 2"):
        bm.read(vectors, component=2)


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int8, np.uint16, np.uint64, np.int64, np.float16, ">f4"])
@pytest.mark.parametrize("tree_type", ["split", "join"])
def test_any_numeric_type(dtype, tree_type):
    values = np.random.default_rng(3).integers(0, 100, (8, 8)) % (2 if dtype is bool else 100)
    assert (
        bm.from_field(values.astype(dtype), tree_type).normal.digest
        == bm.from_field(values * 1.0, tree_type).normal.digest
    )


@pytest.mark.parametrize("scale", [1e35, 1e-30])
def test_very_large_and_small_values(scale):
    images = [with_arrays(image, height=heights(image).ravel() * np.float32(scale)) for image in sample_fields()]
    np.testing.assert_allclose(matrix_of(applied(*images, Matching="topology+position")) / scale, TTK_MATRIX, rtol=1e-5)


def test_constant_fields_and_single_maxima(vtk_messages):
    fields = [np.full((4, 4), 2.0), np.full((4, 4), 5.0), np.arange(16.0).reshape(4, 4)]
    algorithm = applied(*map(image_of, fields), Matching="topology+position", TreeLayout="planar", AnalyseMatrix=True)
    np.testing.assert_allclose(matrix_of(algorithm)[0], [0, np.hypot(3, 3), np.hypot(13, 2)])
    assert point_data(algorithm, 1, "Persistence").tolist() == [15]
    assert "are constant" in vtk_messages.take()


def hole_as_nan(values, hole):
    return image_of(np.where(hole, np.nan, values))


@pytest.mark.parametrize(
    "with_hole",
    [
        hole_as_nan,
        np.ma.masked_array,
        lambda v, hole: with_arrays(image_of(v), vtkGhostType=np.uint8(hole.ravel() * Attributes.HIDDENPOINT)),
        lambda v, hole: with_arrays(image_of(v), vtkValidPointMask=np.int8(~hole.ravel())),
    ],
)
def test_holes_are_left_out_with_a_warning(with_hole):
    values = np.array([[1.0, 2, 9, 2, 3], [0, 1, 1, 1, 1]])
    with pytest.warns(bm.BranchMappingWarning, match="1 of 10 values are NaN, infinite or masked"):
        (tree,) = bm.read([with_hole(values, values == 9)])
    assert sorted(tree.value[tree.leaves]) == [2, 3]


def test_blanked_cells_cut_the_domain():
    image = image_of(np.array([[5.0, 4, 3, 6], [1, 2, 2, 2]]))
    image = with_arrays(image, "Cell", vtkGhostType=np.uint8([0, Attributes.HIDDENCELL, 0]))
    with pytest.warns(bm.BranchMappingWarning, match="2 separate parts"):
        (tree,) = bm.read(image)
    assert sorted(tree.persistence[tree.leaves]) == [4, 5]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (lambda: np.full((3, 3), np.nan), "all values are NaN"),
        (lambda: np.zeros((2, 2, 2, 2)), "1 to 3 axes"),
        (lambda: np.zeros((2, 2), complex), "Give real numbers"),
        (lambda: with_arrays(image_of(np.zeros((2, 2))), values=None, u=np.ones(4), v=np.ones(4)), "one of: u, v"),
        (lambda: with_arrays(poly_data(np.eye(3), np.arange(3), None), f=np.ones(3)), "no cells connect"),
        (lambda: with_arrays(image_of(np.zeros((2, 2))), values=np.ones(3)), "3 values for 4"),
    ],
)
def test_fields_that_have_no_tree(data, message):
    with pytest.raises(bm.InputError, match=f"Member '#0': .*{message}"):
        bm.read([data(), data()])
