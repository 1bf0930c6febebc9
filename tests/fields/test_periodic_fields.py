"""Periodic axes: the wrapped triangulation, and that a shift moves the positions and nothing else."""

import itertools

import numpy as np
import pytest
from sweep_reference import allow_notes, check_against_plain_sweep, grid_edges

import branchmapping as bm
from branchmapping.fields import periodic as rolling
from branchmapping.fields.field_trees import array_field, field_tree
from sample_data.public import PUBLIC
from support import ENGINES, needs_public_data


def wrapped_edges(shape, periodic):
    """The edges of the grid with a copy of the first layer after the last."""
    wraps = [axis in periodic and size > 1 for axis, size in zip("zyx"[-len(shape) :], shape)]
    number = np.pad(np.arange(np.prod(shape)).reshape(shape), [(0, int(wrap)) for wrap in wraps], "wrap")
    return [(number.flat[a], number.flat[b]) for a, b in grid_edges(number.shape)]


@allow_notes
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("shape", "periodic"),
    [((9,), "x"), ((5, 6), "y"), ((2, 6), "xy"), ((5, 1, 6), "z"), ((5, 6, 1), "xy"), ((3, 4, 5), "xyz")],
)
def test_periodic_grids_against_a_plain_sweep(shape, periodic, engine, monkeypatch):
    monkeypatch.setenv("BRANCHMAPPING_ENGINE", engine)
    rng, edges = np.random.default_rng(shape), wrapped_edges(shape, periodic)
    for tree_type, holes in itertools.product(["split", "join"], [0, 0, 0.3]):
        values = rng.random(shape)
        values.ravel()[1:][rng.random(values.size - 1) < holes] = np.nan
        check_against_plain_sweep(array_field(values, "", periodic), edges, tree_type)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("tree_type", ["split", "join"])
def test_ties_across_a_seam_go_by_sample_number(tree_type, engine, monkeypatch):
    monkeypatch.setenv("BRANCHMAPPING_ENGINE", engine)
    monkeypatch.setattr(rolling, "_marked_layer", lambda sums: 0)
    rng, edges = np.random.default_rng(0), wrapped_edges((3, 4, 5), "xyz")
    for levels in 1, 2, 3, 6:
        check_against_plain_sweep(array_field(rng.integers(0, levels, (3, 4, 5)), "", "xyz"), edges, tree_type)


def check_that_a_shift_only_moves(values, periodic, shift, tree_type):
    axes = tuple(range(values.ndim))
    tree, nodes = field_tree(array_field(values, "", periodic), tree_type)
    moved, moved_nodes = field_tree(array_field(np.roll(values, shift, axes), "", periodic), tree_type)
    assert np.array_equal(np.roll(nodes().reshape(values.shape), shift, axes).ravel(), moved_nodes())
    for threshold in 0, 5, 30:
        a, b = tree.simplified(threshold).compact(), moved.simplified(threshold).compact()
        assert (a.parent.tolist(), a.value.tolist()) == (b.parent.tolist(), b.value.tolist())
        assert a.persistence.tolist() == b.persistence.tolist()
        assert np.array_equal(
            (a.position[:, : values.ndim] + shift[::-1]) % values.shape[::-1], b.position[:, : values.ndim]
        )
    assert bm.distance(a, b) == 0


@allow_notes
@pytest.mark.parametrize("tree_type", ["split", "join"])
def test_a_shift_only_moves_a_field_with_ties(tree_type):
    rng = np.random.default_rng(0)
    for levels in 2, 4, 50:
        values = rng.integers(0, levels, (5, 6, 7)) * 1.0
        values[rng.random(values.shape) < 0.1] = np.nan
        check_that_a_shift_only_moves(values, "xyz", tuple(rng.integers(1, 5, 3)), tree_type)
        check_that_a_shift_only_moves(values[0], "x", (0, 3), tree_type)
        check_that_a_shift_only_moves(rng.integers(0, levels, 41), "x", (17,), tree_type)


@needs_public_data
def test_rolling_the_longitude_only_moves_the_pressure():
    for step, values in enumerate(np.load(PUBLIC / "era5_pressure.npz")["hpa"][::10]):
        check_that_a_shift_only_moves(values, "x", (0, 31 * step + 5), "join")


def test_a_peak_on_the_seam_is_one_peak():
    values = [5, 1, 0, 3, 0, 1, 4]
    assert len(bm.from_field(values).leaves) == 3
    tree = bm.from_field(values, periodic="x")
    assert sorted(tree.value[tree.leaves]) == [3, 5]
    assert tree.period.tolist() == tree.simplified(80).compact().period.tolist() == [7, 0, 0]
    assert bm.from_field(values).period is None


def test_periods_that_make_no_sense():
    with pytest.raises(bm.InputError, match="letters x, y and z"):
        bm.from_field([1, 2], periodic="lon")
    with pytest.raises(bm.InputError, match="no axis 'z'"):
        bm.from_field([[1, 2], [3, 4]], periodic="z")
    for period in [1, 2], [-1], "x":
        with pytest.raises(bm.InputError, match="The period is"):
            bm.MergeTree([-1, 0], [0, 1], [0, 1], period=period)
