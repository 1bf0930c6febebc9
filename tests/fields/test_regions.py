"""Regions and their measures, against their definitions sample by sample."""

import numpy as np
import pytest
from sweep_reference import allow_notes, grid_edges

import branchmapping as bm
from branchmapping.fields import geometry
from branchmapping.fields.budget import Budget
from branchmapping.fields.field_trees import array_field, field_tree
from branchmapping.fields.regions import REGIONS, region_measures, sample_leaves
from support import ENGINES

pytestmark = allow_notes
SHAPE = (4, 5, 6)
EDGES = [(int(a), int(b)) for a, b in grid_edges(SHAPE)]
NEIGHBOURS = [[a + b - v for a, b in EDGES if v in (a, b)] for v in range(np.prod(SHAPE))]


def component(height, start, level):
    reached = [start]
    for sample in reached:
        reached += [other for other in NEIGHBOURS[sample] if height[other] >= level and other not in reached]
    return set(reached)


def first_reached(height, sample, peaks):
    """The peaks that a sample is first connected to as the level falls."""
    floors = sorted(height[height <= height[sample]], reverse=True)
    return next(filter(None, (component(height, sample, floor) & peaks for floor in floors)))


def summit(height, sample):
    highest = max([sample, *(n for n in NEIGHBOURS[sample] if not np.isnan(height[n]))], key=height.__getitem__)
    return sample if highest == sample else summit(height, highest)


def built(seed, tree_type, holes=0.0, **options):
    rng = np.random.default_rng(seed)
    values = np.where(rng.random(SHAPE) < holes, np.nan, rng.random(SHAPE))
    tree, nodes = field_tree(array_field(values, ""), tree_type, **options)
    return tree, nodes, values.ravel() * (1 if tree_type == "split" else -1)


def peaks_of(tree, leaves):
    return np.append(tree.vertex, -1)[leaves].tolist()


@pytest.mark.parametrize("tree_type", ["split", "join"])
@pytest.mark.parametrize("threshold", [0, 12])
def test_regions_are_what_they_say(tree_type, threshold):
    for seed in range(4):
        whole, nodes, height = built(seed, tree_type, holes=0.05 * (seed % 2))
        tree, cut = whole.simplified(threshold), np.nanquantile(height, 0.8)
        kept, level = set(tree.vertex[tree.leaves]), cut if tree_type == "split" else -cut
        peaks, branches, basins, levels = (peaks_of(tree, sample_leaves(tree, nodes, kind, level)) for kind in REGIONS)
        for sample in range(len(height)):
            if np.isnan(height[sample]):
                assert peaks[sample] == branches[sample] == basins[sample] == levels[sample] == -1
                continue
            # A sample of a dropped branch counts as lying where that branch ends.
            reach = first_reached(height, sample, kept)
            assert peaks[sample] == (min(reach) if len(reach) == 1 else -1)
            assert branches[sample] == max(reach, key=height.__getitem__)
            top = summit(height, sample)
            assert basins[sample] == basins[top] and (basins[top] == top) == (top in kept)
            assert basins[top] in first_reached(height, top, kept)
            is_inside = height[sample] >= cut and component(height, sample, cut) & kept
            assert levels[sample] == (basins[sample] if is_inside else -1)


def test_a_bump_joins_the_basin_beside_it_and_not_the_highest():
    tree, nodes = field_tree(array_field([0, 9, 4, 7, 1, 2, 0], ""), "split", absolute_threshold=2)
    assert peaks_of(tree, sample_leaves(tree, nodes, "basins")) == [1, 1, 1, 3, 3, 3, 3]
    assert peaks_of(tree, sample_leaves(tree, nodes, "level", 1.5)) == [-1, 1, 1, 3, -1, -1, -1]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("regions", REGIONS)
def test_measures_are_sums_over_the_regions(regions, engine):
    whole, nodes, height = built(7, "split", holes=0.05, measures=True, engine=engine)
    place = np.indices(SHAPE).reshape(3, -1)[::-1]
    weight = 0.5 ** ((place == 0) | (place == np.array(SHAPE)[::-1, None] - 1)).sum(axis=0)
    for tree in whole, whole.simplified(10), whole.simplified(5, 10):
        labels, found = sample_leaves(tree, nodes, regions, 0.7), region_measures(tree, nodes, regions, 0.7)
        for row, leaf in enumerate(tree.leaves):
            w, x = weight[labels == leaf], place[:, labels == leaf]
            integral = w @ height[labels == leaf]
            bounds = np.ravel([x.min(axis=1), x.max(axis=1)], "F")
            expected = [w.sum(), integral, integral / w.sum(), *(x @ w / w.sum()), *bounds]
            np.testing.assert_allclose([column[row] for column in found.values()], expected, atol=1e-12)


@pytest.mark.parametrize("shape", [(90, 40), (19, 10, 11)])
def test_many_regions_on_a_lattice_are_summed_like_scattered_ones(shape, monkeypatch):
    monkeypatch.setattr(geometry, "_LARGEST_CHUNK", 1300)
    rng = np.random.default_rng(0)
    lattice = array_field(np.zeros(shape), "", "", [-rng.random(size).cumsum() for size in shape[::-1]]).geometry()
    weight, position = lattice.at(np.arange(lattice.samples))
    group = rng.integers(-1, 600, lattice.samples)
    given = np.where(group < 0, np.inf, rng.random(len(group))), group, np.zeros((600, 3)), None, Budget(engine="numpy")
    scattered = geometry.Geometry.scattered(np.transpose(position), weight)
    np.testing.assert_allclose(*(geometry.group_sums(kind, *given).table for kind in (lattice, scattered)))


def by_vertex(tree, regions):
    return np.array(list(tree.measures(regions).values()))[:, np.argsort(tree.vertex[tree.leaves])]


def test_a_compact_tree_keeps_its_measures_and_probes():
    values = np.random.default_rng(0).random((150, 140))
    whole, nodes = field_tree(array_field(values, ""), "join", measures=True, probes=True)
    for regions in "peaks", "branches":
        direct, twice = whole.simplified(60), whole.simplified(30).compact().simplified(60)
        np.testing.assert_allclose(by_vertex(twice, regions), by_vertex(direct, regions))
        probed = [peaks_of(tree, tree.region_leaves(regions)[tree.probes.node]) for tree in (direct, twice)]
        assert probed[0] == probed[1]
    assert direct.arc_sizes().sum() == pytest.approx(149 * 139)
    np.testing.assert_allclose(twice.arc_sizes(), direct.arc_sizes())
    with pytest.raises(bm.InputError, match="without `compact`"):
        sample_leaves(twice, nodes)


def test_sizes_can_be_given_by_hand():
    tree = bm.MergeTree([-1, 0, 1, 1], [0, 3, 10, 6], size=[0, 1, 2, 4])
    assert tree.arc_sizes().tolist() == [2, 4, 1]
    assert tree.simplified(50).compact().arc_sizes().tolist() == [7]
    assert tree.measures() is None and bm.from_field([1, 2]).arc_sizes() is None


def test_probes_estimate_sizes_and_name_their_mesh():
    z, y, x = np.indices((30, 40, 50))
    values = np.cos(x / 4) + np.cos(y / 4) + np.cos(z / 4)
    tree, nodes = field_tree(array_field(values, ""), "split", probes=True)
    assert 10_000 < len(tree.probes.node) <= 2**14 and tree.sums is None
    shares = [np.bincount(arcs, minlength=len(tree.parent)) / len(arcs) for arcs in (tree.probes.node, nodes())]
    np.testing.assert_allclose(*shares, atol=0.004)
    others = array_field(-values, ""), array_field(values.T, ""), array_field(values, "", "", [np.arange(50) * 2])
    assert [field_tree(f, "split", probes=True)[0].probes.key == tree.probes.key for f in others] == [
        True,
        False,
        False,
    ]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("centre", [(0.0, 0.0), (39.0, 2.0), (20.0, 29.0)])
def test_a_disc_across_the_seams_is_measured_whole(centre, engine):
    period = np.array([40, 30])
    offset = (np.indices((120, 160))[::-1].T / 4 - centre + period / 2) % period - period / 2
    values = 100 - (offset.T**2).sum(axis=0) + np.random.default_rng(0).random((120, 160)) * 2 - 1
    field = array_field(values, "", "xy", [np.arange(160) / 4, np.arange(120) / 4])
    tree, nodes = field_tree(field, "split", measures=True, engine=engine, max_features=1)
    disc, everything = region_measures(tree, nodes, "level", 36), tree.compact().measures()
    assert (disc["Size"], disc["Mean"]) == pytest.approx((64 * np.pi, 68), rel=0.01)
    assert everything["Size"] == pytest.approx(1200)
    for axis, place, length in zip("XY", centre, period):
        assert 0 <= disc[f"Centroid{axis}"] < length
        assert (disc[f"Centroid{axis}"] - place + 1) % length == pytest.approx(1, abs=0.05)
        assert disc[f"Centroid{axis}"] - disc[f"Min{axis}"] == pytest.approx(8, abs=0.3)
        assert disc[f"Max{axis}"] - disc[f"Centroid{axis}"] == pytest.approx(8, abs=0.3)


def test_a_shift_moves_the_measures_of_a_periodic_field():
    values = np.random.default_rng(1).integers(0, 30, (20, 24))
    a, b = (bm.from_field(np.roll(values, k, 1), "split", 20, periodic="x", measures=True) for k in (0, 9))
    for regions in "peaks", "branches":
        first, second = a.measures(regions), b.measures(regions)
        for name in first:
            change = second[name] - first[name]
            np.testing.assert_allclose((change + 1) % 24 - 10 if name.endswith("X") else change, 0, atol=1e-9)


def test_outputs_follow_the_users_points():
    field = array_field([1, 5, 0, 3], "")._replace(
        sample_of=np.array([3, -1, 1, 1, 0, 2]), vertex=np.array([4, 2, 5, 0])
    )
    tree, nodes = field_tree(field, "split")
    assert peaks_of(tree, sample_leaves(tree, nodes, "peaks")) == [0, -1, 2, 2, 2, -1]
    assert peaks_of(tree, sample_leaves(tree, nodes, "level", 2)) == [0, -1, 2, 2, -1, -1]


def test_regions_that_cannot_be_had():
    tree, nodes, _ = built(0, "split")
    with pytest.raises(bm.InputError, match="Give a value of the field"):
        sample_leaves(tree, nodes, "level")
    with pytest.raises(bm.InputError, match="need its field"):
        sample_leaves(tree, lambda: nodes(), "basins")
    with pytest.raises(bm.InputError, match="coordinates do not fit"):
        array_field(np.zeros((2, 3)), "", coordinates=[[0, 1], [0, 1, 2]])
