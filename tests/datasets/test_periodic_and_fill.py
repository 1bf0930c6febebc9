"""Periodic axes and fill values, on every kind of mesh."""

import numpy as np
import pytest
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter

import branchmapping as bm
from branchmapping.datasets.arrays import add_arrays, image_of
from piece_support import KINDS, Volume, unstructured
from sample_data.public import PUBLIC
from support import needs_public_data
from vtk_support import applied, matrix_of, partitioned, through, with_arrays

pytestmark = pytest.mark.usefixtures("vtk_messages")

VALUES = np.random.default_rng(0).random((4, 6, 7))
SPACING = (0.5, 2, 3)


@pytest.mark.parametrize("repeats", [False, True])
@pytest.mark.parametrize("axes", ["x", "yz", "xyz"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_shifted_field_is_at_distance_zero(kind, axes, repeats):
    wraps = np.array([letter in axes for letter in "zyx"])
    rng, meshes = np.random.default_rng(1), []
    for shift in 0, 2:
        rolled = np.roll(VALUES, shift * wraps, (0, 1, 2))
        volume = Volume(np.pad(rolled, [(0, int(w and repeats)) for w in wraps], "wrap"), spacing=SPACING)
        meshes.append(partitioned([[KINDS[kind](volume.piece(box, 1)) for box in volume.random_boxes(rng)]]))
    for tree in bm.read(meshes, periodic=axes):
        assert tree.normal.digest == bm.from_field(VALUES, periodic=axes).normal.digest
        np.testing.assert_allclose(tree.period, (wraps * VALUES.shape)[::-1] * SPACING)
    assert not matrix_of(applied(*meshes, Periodic=axes)).any()


@pytest.mark.parametrize("kind", KINDS)
def test_periodic_cell_data(kind):
    meshes = [KINDS[kind](Volume(np.roll(VALUES, k, 2), True, spacing=SPACING).piece()) for k in (0, 3)]
    trees = bm.read(meshes, periodic="x")
    assert bm.distance(*trees) == 0 < bm.distance(*bm.read(meshes))
    np.testing.assert_allclose(trees[0].period, [3.5, 0, 0])


def test_a_rim_of_ghosts_is_no_part_of_the_period():
    image = image_of(np.pad(VALUES[0], 2, "wrap"))
    image = with_arrays(image, vtkGhostType=np.pad(np.zeros((6, 7), np.uint8), 2, constant_values=1).ravel())
    (tree,) = bm.read(image, periodic="xy")
    assert tree.normal.digest == bm.from_field(VALUES[0], periodic="xy").normal.digest
    assert tree.period.tolist() == [7, 6, 0]


def test_tetrahedra_meet_across_periodic_faces():
    x = np.linspace(0, 2 * np.pi, 9)
    field = np.cos(x) + np.zeros((3, 3, 1)) + np.arange(3)[:, None] / 100
    mesh = through(vtkDataSetTriangleFilter(), Volume(field).piece())
    assert [len(bm.read(mesh, periodic=axes)[0].leaves) for axes in ("", "x")] == [2, 1]
    left, right = Volume(field).piece([(0, 0, 0), (2, 2, 4)]), Volume(field).piece([(0, 0, 4), (1, 2, 8)])
    with pytest.raises(bm.InputError, match=r"faces across x do not match.*Resample"):
        bm.read(partitioned([[left, right]]), periodic="x")


@pytest.mark.parametrize("kind", [KINDS["ImageData"], unstructured])
def test_a_flat_axis_cannot_be_periodic(kind):
    with pytest.raises(bm.InputError, match="flat along 'z'"):
        bm.read(kind(image_of(VALUES[0])), periodic="z")


@needs_public_data
def test_rolling_the_longitude_changes_only_positions():
    with np.load(PUBLIC / "era5_pressure.npz") as file:
        pressure = file["hpa"][:12]
    settings = {"tree_type": "join", "absolute_threshold": 2, "periodic": "x", "stacked": True}
    plain, rolled = (bm.read(np.roll(pressure, shift, -1), **settings) for shift in (0, 61))
    for a, b in zip(plain, rolled):
        np.testing.assert_array_equal(a.value, b.value)
        np.testing.assert_array_equal((np.add(a.position, [61, 0, 0])) % [144, 99, 1], b.position)
    for a, b in zip(*(bm.track(trees, matching="topology+position").labels for trees in (plain, rolled))):
        np.testing.assert_array_equal(a, b)


def with_corner(value, dtype=np.float32):
    field = np.array(100 * VALUES[0], dtype)
    field[:2, :2] = value
    return field


def without_corner(dtype=np.float32):
    with pytest.warns(bm.BranchMappingWarning, match="masked"):
        return bm.from_field(np.ma.masked_array(with_corner(0, dtype), with_corner(-1) == -1)).normal.digest


@pytest.mark.parametrize("form", [np.asarray, image_of, lambda field: unstructured(image_of(field))])
@pytest.mark.parametrize(
    ("value", "dtype"), [(1e20, np.float32), (1e35, float), (-9999, np.int16), (-999.9, np.float32)]
)
def test_fill_values_are_named_given_or_found(value, dtype, form):
    data = form(with_corner(value, dtype))
    with pytest.warns(bm.BranchMappingWarning, match=f"value {value:g} dwarfs".replace("+", r"\+")):
        assert dtype(value) in bm.read(data)[0].value
    assert bm.read(data, fill_value=value)[0].normal.digest == without_corner(dtype)
    with pytest.warns(bm.BranchMappingWarning, match="is taken for a fill value"):
        assert bm.read(data, fill_value="auto")[0].normal.digest == without_corner(dtype)


def test_field_data_marks_the_fill_value_and_the_filter_takes_one():
    marked = image_of(with_corner(-5))
    add_arrays(marked.GetFieldData(), {"missing_value": [-5.0]})
    assert bm.read(marked)[0].normal.digest == without_corner()
    assert not matrix_of(applied(marked, image_of(with_corner(1e35)), FillValue="1e35")).any()


@pytest.mark.parametrize(
    "field", [np.eye(9), np.eye(9) * VALUES[0, 0, 0] + np.eye(9)[::-1], 1e3 ** VALUES[0], VALUES[0] ** 30]
)
def test_plateaus_and_long_tails_are_no_fill_values(field):
    assert bm.read(field, fill_value="auto")[0].normal.digest == bm.from_field(field).normal.digest


def test_one_fill_value_does_not_hide_another():
    field = np.select([VALUES > 0.97, VALUES > 0.94, VALUES < 0.03], [1e35, 1e20, -9999], VALUES)
    with pytest.warns(bm.BranchMappingWarning, match="is taken for a fill value") as caught:
        assert bm.read(field, fill_value="auto")[0].value_range < 1
    assert len(caught) == 3


def test_a_fill_value_must_be_a_number():
    with pytest.raises(bm.InputError, match="fill_value='none' is no number"):
        bm.read(VALUES, fill_value="none")
