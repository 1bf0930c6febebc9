"""The same field gives the same tree, however it was cut up or stored. The whole array is the reference."""

import warnings

import numpy as np
import pytest
from vtkmodules import vtkIOXML
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkOverlappingAMR, vtkStructuredGrid
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter, vtkShrinkFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter
from vtkmodules.vtkFiltersParallel import vtkExtractPolyDataPiece, vtkExtractUnstructuredGridPiece
from vtkmodules.vtkFiltersSources import vtkCellTypeSource

import branchmapping as bm
from branchmapping.cli import main
from branchmapping.datasets.arrays import find, to_vtk
from branchmapping.datasets.meshes.cells import sample_positions, stored_points
from branchmapping.datasets.meshes.twins import first_twins
from piece_support import KINDS, Pieces, Volume, unstructured, write_parallel, write_pvd
from vtk_support import applied, children, matrix_of, nested, partitioned, through, with_arrays

pytestmark = pytest.mark.usefixtures("vtk_messages")

#: The elder rule makes this one depend on how ties are broken.
METHODS = "branch", "wasserstein"


def random_volumes(rng, on_cells=False):
    """Two fields on one grid: flat or not, with or without ties, near the origin or on a map."""
    shape = (rng.choice([1, 4, 6]), *rng.integers(5, 10, 2))
    origin = rng.choice([0, 1, 1e6]) * rng.normal(size=3)
    levels, spacing = rng.choice([4, 10**6]), rng.uniform(0.05, 2, 3)
    return [Volume(rng.integers(0, levels, shape) / levels, on_cells, origin, spacing) for _ in range(2)]


def assert_same(trees, expected):
    assert [tree.normal.digest for tree in trees] == [tree.normal.digest for tree in expected]
    for method in METHODS:
        assert bm.distance(*trees, method) == bm.distance(*expected, method)


def assert_labels_are_the_wholes(algorithm, volumes):
    """Each of the output's samples has the label that the whole has at its place."""
    whole = applied(*(volume.piece() for volume in volumes), Regions="branches")
    np.testing.assert_array_equal(matrix_of(algorithm), matrix_of(whole))
    for volume, mesh, image in zip(volumes, *(children(a.GetOutputDataObject(2)) for a in (algorithm, whole))):
        own, expected = (m.GetCellData() if volume.on_cells else m.GetPointData() for m in (mesh, image))
        ids = find(own, "FeatureId")
        places = sample_positions(mesh, volume.on_cells, np.arange(len(ids)))
        index = np.floor((places - volume.origin) / volume.spacing + (0.25 if volume.on_cells else 0.5)).astype(int)
        np.testing.assert_array_equal(
            ids, find(expected, "FeatureId").reshape(volume.values.shape)[tuple(index.T[::-1])]
        )


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", KINDS)
def test_vtks_parallel_files(kind, seed, tmp_path):
    rng = np.random.default_rng(seed)
    volumes, paths = random_volumes(rng, on_cells=seed == 5 and kind != "UnstructuredGrid"), []
    for number, volume in enumerate(volumes):
        boxes = volume.random_boxes(rng)
        paths.append(write_parallel(Pieces(volume, kind, boxes), kind, len(boxes), seed % 3, tmp_path / f"t{number}"))
    expected = bm.read([volume.values for volume in volumes])
    assert_same(bm.read(paths), expected)

    readers = [getattr(vtkIOXML, f"vtkXMLP{kind}Reader")() for _ in paths]
    for reader, path in zip(readers, paths):
        reader.SetFileName(str(path))
    assert_labels_are_the_wholes(applied(*readers, Regions="branches"), volumes)
    assert main(["matrix", *map(str, paths), "-o", str(tmp_path / "m.npy")]) == 0
    assert np.load(tmp_path / "m.npy")[0, 1] == pytest.approx(bm.distance(*expected), rel=1e-14)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", KINDS)
def test_partitions_blocks_and_the_parts_of_a_pvd(kind, seed, tmp_path):
    rng = np.random.default_rng(100 + seed)
    volumes = random_volumes(rng, on_cells=seed > 5 and kind != "UnstructuredGrid")
    settings = {"ghosts": seed % 3, "own_origin": seed in (0, 1, 5), "stale": seed % 2 == 1}
    cut = [[KINDS[kind](volume.piece(box, **settings)) for box in volume.random_boxes(rng)] for volume in volumes]
    expected = bm.read([volume.values for volume in volumes])

    assert_same(bm.read(partitioned(cut)), expected)
    for tree, whole in zip(bm.read(partitioned(cut)), bm.read([volume.piece() for volume in volumes])):
        assert tree.measures("branches")["Size"].sum() == pytest.approx(whole.measures("branches")["Size"].sum())
    assert_labels_are_the_wholes(applied(partitioned(cut), Regions="branches"), volumes)
    entries = [(time, part, piece) for time, pieces in enumerate(cut) for part, piece in enumerate(pieces)]
    assert_same(bm.read(write_pvd(tmp_path / "run.pvd", entries)), expected)
    assert_same(bm.read(list(map(nested, cut)), blocks="parts"), expected)
    for blocks in list(map(nested, cut)), nested(cut):
        with pytest.warns(bm.BranchMappingWarning, match="blocks adjoin with agreeing values, and are joined"):
            assert_same(bm.read(blocks), expected)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* constant")
        assert len(bm.read(nested(cut[0]), blocks="members")) == len(cut[0])


@pytest.mark.parametrize("cell_type", [5, 9, 10, 12, 13, 14, 24])
@pytest.mark.parametrize("on_cells", [False, True])
def test_cells_of_any_type_in_vtks_pieces_or_each_with_its_own_points(cell_type, on_cells, tmp_path):
    source, rng = vtkCellTypeSource(), np.random.default_rng(cell_type)
    source.SetCellType(cell_type)
    source.SetBlocksDimensions(4, 3, 3)
    source.Update()
    bare = with_arrays(source.GetOutput(), DistanceToCenter=None, Polynomial=None)
    count = bare.GetNumberOfCells() if on_cells else bare.GetNumberOfPoints()
    meshes = [with_arrays(bare, "Cell" if on_cells else "Point", f=rng.random(count)) for _ in range(2)]
    expected, paths = bm.read(meshes), []
    for ghosts, mesh in enumerate(meshes):
        is_surface = cell_type < 10
        cutter = vtkExtractPolyDataPiece() if is_surface else vtkExtractUnstructuredGridPiece()
        cutter.SetInputDataObject(through(vtkDataSetSurfaceFilter(), mesh) if is_surface else mesh)
        kind = "PolyData" if is_surface else "UnstructuredGrid"
        paths.append(write_parallel(cutter, kind, 5, ghosts, tmp_path / f"t{ghosts}"))
    assert_same(bm.read(paths), expected)
    shrinkers = [vtkShrinkFilter(), vtkShrinkFilter()]
    for shrinker in shrinkers:
        shrinker.SetShrinkFactor(1)
    assert_same(bm.read(list(map(through, shrinkers, meshes))), expected)


def test_a_vertex_is_the_users_own_point():
    volume = Volume(np.random.default_rng(0).random((4, 5, 6)))
    pieces = [unstructured(volume.piece(box, 1)) for box in volume.random_boxes(np.random.default_rng(1))]
    algorithm = applied(partitioned([pieces, pieces]))
    features, mesh = algorithm.GetOutputDataObject(1), algorithm.GetOutputDataObject(2).GetBlock(0)
    assert mesh.GetNumberOfPoints() == sum(piece.GetNumberOfPoints() for piece in pieces)
    vertex = find(features.GetPointData(), "VertexId")
    np.testing.assert_array_equal(stored_points(mesh)[vertex], stored_points(features))


@pytest.mark.parametrize("kind", KINDS.values())
def test_blocks_that_overlap_without_flags(kind):
    volume = Volume(np.random.default_rng(2).random((5, 6, 7)))
    blocks = [kind(volume.piece(box)) for box in ([(0, 0, 0), (4, 5, 4)], [(0, 0, 2), (4, 5, 6)])]
    with pytest.warns(bm.BranchMappingWarning, match="2 blocks adjoin"):
        (tree,) = bm.read(nested(blocks))
    assert tree.normal.digest == bm.from_field(volume.values).normal.digest
    assert tree.measures("branches")["Size"].sum() == pytest.approx(4 * 5 * 6)


def test_images_that_each_hold_just_their_own_points():
    volumes = random_volumes(np.random.default_rng(3))
    cut = [[v.piece([[0, 0, 0], [*v.last[:2], 2]]), v.piece([[0, 0, 3], v.last])] for v in volumes]
    assert_same(bm.read(partitioned(cut)), bm.read([volume.values for volume in volumes]))


def halves(values, kind=unstructured):
    volume = Volume(values)
    return [kind(volume.piece(box)) for box in ([[0, 0, 0], [*volume.last[:2], 2]], [[0, 0, 2], volume.last])]


RIDGE = np.array([[[0.0, 1, 5, 1, 3]] * 2])


@pytest.mark.parametrize("kind", KINDS.values())
def test_pieces_that_differ_where_they_meet(kind):
    pieces = [halves(RIDGE, kind)[0], halves(np.add(RIDGE, [0, 0, 1, 0, 0]), kind)[1]]
    with pytest.warns(bm.BranchMappingWarning, match="differ at 2 points that they share. The highest"):
        (tree,) = bm.read(partitioned([pieces]))
    assert sorted(tree.value[tree.leaves]) == [3, 6]
    with pytest.warns(bm.BranchMappingWarning, match="differ where they touch.*'parts'"):
        assert len(bm.read(nested(pieces))) == 2


def curvilinear(x, y, values, where="Point"):
    grid, points = vtkStructuredGrid(), vtkPoints()
    grid.SetDimensions(*x.shape[::-1], 1)
    points.SetData(to_vtk("", np.column_stack([x.ravel(), y.ravel(), 0 * x.ravel()])))
    grid.SetPoints(points)
    return with_arrays(grid, where, f=values.ravel())


@pytest.mark.parametrize("dtype", [np.float32, float])
@pytest.mark.parametrize("where", ["Point", "Cell"])
def test_a_grid_that_closes_on_itself(where, dtype):
    values = np.random.default_rng(4).random((5, 12))
    on_cells = where == "Cell"
    radius, angle = np.meshgrid(1 + np.arange(5 + on_cells), np.linspace(0, 2 * np.pi, 13), indexing="ij")
    closed = values if on_cells else np.hstack([values, values[:, :1]])
    ring = curvilinear(*(np.array(radius * turn(angle), dtype) for turn in (np.cos, np.sin)), closed, where)
    for mesh in [ring] if on_cells else [ring, unstructured(ring)]:
        assert bm.read(mesh)[0].normal.digest == bm.from_field(values, periodic="x").normal.digest


def test_a_pole_is_one_point_but_a_thin_wall_has_two_sides():
    radius, angle = np.meshgrid([0.0, 1, 2], np.linspace(0, 2 * np.pi, 9), indexing="ij")
    x, y = radius * np.cos(angle), radius * np.sin(angle)
    values = np.array([[4.0] * 9, [0, 0, 7, 0, 0, 0, 6, 0, 0], [0] * 9])
    walled = np.array([[1.0] * 9, [9, 0, 0, 0, 0, 0, 0, 0, 8], [0] * 9])
    for kind in unstructured, lambda grid: grid:
        tree, wall = bm.read([kind(curvilinear(x, y, field)) for field in (values, walled)])
        assert sorted(tree.persistence[tree.leaves]) == [2, 7]
        assert sorted(wall.persistence[wall.leaves]) == [7, 9]


def test_close_points_of_a_boundary_layer_are_no_twins():
    places = np.float32([[100, 100, 0], [0, 0, 0], [0, 1e-7, 0], [1, 0, 0], [1, 1e-6, 0], [0, 1e-7, 0]])
    assert first_twins(places, 1.0).tolist() == [0, 1, 2, 3, 4, 2]


def test_patches_unticked_blocks_and_solids_are_passed_over():
    volume = Volume(np.random.default_rng(5).random((4, 4, 6)))
    left, right = (through(vtkDataSetTriangleFilter(), piece) for piece in halves(volume.values))
    solid = with_arrays(unstructured(Volume(volume.values, origin=(5, 0, 0)).piece()), f=None)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        (tree,) = bm.read(nested([[left, None, right, solid], [through(vtkDataSetSurfaceFilter(), left)]]), "f")
    assert ["joined into one mesh" in str(caught[0].message), "Passed over" in str(caught[1].message)] == [True, True]
    assert tree.normal.digest == bm.read(partitioned([[left, right]]))[0].normal.digest


def test_members_on_other_meshes_of_one_domain_stay_members():
    """They share their corners, where both are 0."""
    meshes = [Volume(np.pad(np.ones((1, n, n)), [(0, 0), (1, 1), (1, 1)]), spacing=[1 / (n + 1)] * 3) for n in (3, 4)]
    assert len(bm.read(nested([unstructured(volume.piece()) for volume in meshes]))) == 2


def test_blocks_that_lock_into_each_other_are_joined():
    volume = Volume(np.random.default_rng(6).random((1, 7, 7)))
    rim = [[(0, 0, 0), (0, 2, 6)], [(0, 4, 0), (0, 6, 6)], [(0, 2, 0), (0, 4, 2)], [(0, 2, 4), (0, 4, 6)]]
    frame = applied(partitioned([[volume.piece(box) for box in rim]] * 2)).GetOutputDataObject(2).GetBlock(0)
    with pytest.warns(bm.BranchMappingWarning, match="2 blocks adjoin"):
        (tree,) = bm.read(nested([frame, volume.piece([(0, 2, 2), (0, 4, 4)])]), "f")
    assert tree.normal.digest == bm.from_field(volume.values).normal.digest


def test_adaptive_meshes_are_refused_with_a_cure():
    with pytest.raises(bm.InputError, match="Resample To Image"):
        bm.read(vtkOverlappingAMR())
