"""Barycentres and geodesics, held to the distances that the rest of the package computes."""

import itertools

import numpy as np
import pytest

import branchmapping as bm
from branchmapping.distances.comparison import Comparison
from branchmapping.ensembles.means import ordered_fit
from branchmapping.ensembles.means.path_walk import path_matching
from sample_data.public import public_trees
from support import ENGINES, needs_public_data, random_tree, shuffled

METRICS = [{"method": "wasserstein", "normalized": True}, {"method": "path", "squared": False}]
MEANS = [{"method": "branch"}, {"method": "wasserstein"}, {"method": "path"}, *METRICS]
each_mean = pytest.mark.parametrize("options", MEANS, ids=str)


def ensemble(seed, count=4, **kinds):
    rng = np.random.default_rng(seed)
    return [random_tree(rng, int(rng.integers(1, 6)), **kinds) for _ in range(count)]


def squares_from(tree, trees, options):
    return bm.distance_matrix([tree, *trees], engine="numpy", **options)[0, 1:] ** 2


@each_mean
@pytest.mark.parametrize("kinds", [{}, {"ties": True, "multi": 0.4}], ids=["generic", "ties"])
def test_the_energy_is_true_falls_and_is_no_more_than_the_best_members(options, kinds):
    for seed in range(3):
        trees, weights = ensemble(seed, **kinds), np.array([1, 2, 0, 3]) / 6
        found = bm.barycenter(trees, weights=6 * weights, engine="numpy", **options)
        squares = squares_from(found.tree, trees, options)
        assert found.distances**2 == pytest.approx(squares, abs=1e-9)
        assert found.energy == pytest.approx(weights @ squares)
        assert (np.diff(found.energies) < 0).all()
        assert found.energy <= min(weights @ squares_from(tree, trees, options) for tree in trees) * (1 + 1e-9)
        for tree, matching in zip(trees, found.matchings):
            assert set(tree.leaves) <= set(matching.branches_b[:, 0])
            assert set(found.tree.leaves) <= set(matching.branches_a[:, 0])
            assert matching.costs.sum() == pytest.approx(matching.distance ** (1 + options.get("squared", True)))


@each_mean
def test_copies_give_that_tree(options):
    rng = np.random.default_rng(1)
    for tree in random_tree(rng, 6, multi=0.3), random_tree(rng, 1), bm.MergeTree([-1], [3]):
        for count in 1, 3:
            found = bm.barycenter([shuffled(tree, rng)[0] for _ in range(count)], engine="numpy", **options)
            assert found.energy == 0
            assert found.tree.normal.digest == tree.normal.digest


@each_mean
def test_order_unit_and_direction_change_nothing(options):
    rng, trees = np.random.default_rng(2), ensemble(7)
    plain = bm.barycenter(trees, engine="numpy", **options).tree
    for factor in 1e-6, -3e7:
        others = [shuffled(bm.MergeTree(t.parent, factor * t.value), rng)[0] for t in trees[::-1]]
        tree = bm.barycenter(others, engine="numpy", **options).tree
        assert tree.tree_type == ("split" if factor > 0 else "join")
        assert tree.normal.parent.tolist() == plain.normal.parent.tolist()
        assert tree.normal.end_heights / abs(factor) == pytest.approx(plain.normal.end_heights, rel=1e-6)


@pytest.mark.parametrize("options", METRICS, ids=str)
def test_under_a_metric_the_point_at_t_lies_at_t_times_the_distance(options):
    for seed in range(12):
        a, b = ensemble(seed, 2, ties=seed % 3 == 0, multi=0.3 * (seed % 2))
        whole = bm.distance(a, b, **options)
        for t in 0, 0.3, 0.5, 1:
            point = bm.geodesic(a, b, t, engine="numpy", **options)
            assert np.sqrt(squares_from(point, [a, b], options)) == pytest.approx(
                [t * whole, (1 - t) * whole], abs=1e-6
            )
        assert bm.barycenter([a, b], engine="numpy", **options).energy == pytest.approx(whole**2 / 4, rel=1e-6)


@pytest.mark.parametrize("squared", [False, True])
def test_the_quick_walk_finds_an_optimal_path_mapping(squared):
    for seed in range(25):
        a, b = ensemble(seed, 2, ties=seed % 2)
        found = path_matching(a, b, Comparison("path", squared=squared, engine="numpy"), lambda: None)
        assert found.distance == pytest.approx(bm.distance(a, b, "path", squared=squared, engine="numpy"))
        for tree, paths in (a, found.branches_a), (b, found.branches_b):
            assert (tree.value[paths] @ [1, -1]).sum() == pytest.approx(tree.persistence.sum())


def test_a_geodesic_warns_where_no_merge_tree_lies_on_the_way():
    """Both side branches shrink to their middles, 5 and 8.5, so the upper would leave the lower."""
    a, b = bm.MergeTree([-1, 0, 1, 1, 3, 3], [0, 1, 20, 8.2, 9, 8.8]), bm.MergeTree([-1, 0], [0, 20])
    with pytest.warns(bm.BranchMappingWarning, match="normalized=True"):
        bm.geodesic(a, b, 0.5, "wasserstein")
    assert bm.distance(a, bm.geodesic(a, b, 0.01, "wasserstein"), "wasserstein") == pytest.approx(
        0.01 * bm.distance(a, b, "wasserstein")
    )


def test_a_branch_that_some_lack_keeps_its_middle_and_their_share_of_its_length():
    with_branch, without = bm.MergeTree([-1, 0, 1, 1], [0, 2, 20, 10]), bm.MergeTree([-1, 0], [0, 20])
    for method in "branch", "wasserstein":
        tree = bm.barycenter([with_branch, without, without, without], method).tree
        assert np.sort(tree.value) == pytest.approx([0, 5, 7, 20])


def test_a_saddle_of_three_branches_counts_twice():
    """Its side branches each pull at it, against one deletion: (s - 2)² + ((s - 2)² + (8 - s)² / 3) / 2 is least."""
    three, two = bm.MergeTree([-1, 0, 1, 1, 1], [0, 2, 30, 20, 8]), bm.MergeTree([-1, 0, 1, 1], [0, 2, 30, 20])
    assert np.sort(bm.geodesic(three, two, 0.5).value)[1] == pytest.approx(2.6)


def test_positions_are_averaged_across_a_periodic_border():
    trees = [bm.MergeTree([-1, 0], [0, 5 + x], [[5], [x]], period=[10]) for x in (9.5, 1.5)]
    for tree in bm.barycenter(trees).tree, bm.geodesic(*trees, 0.5):
        assert tree.position[tree.leaves[0]] % 10 == pytest.approx([0.5])
        assert tree.period.tolist() == [10]


@each_mean
def test_a_constant_member_goes_with_join_trees(options):
    trees = [bm.MergeTree([-1], [4]), bm.MergeTree([-1, 0], [4, 0])]
    tree = bm.barycenter(trees, engine="numpy", **options).tree
    assert tree.tree_type == "join"
    assert np.sort(tree.value) == pytest.approx([2, 4])


@pytest.mark.parametrize(("largest_dense", "tolerance"), [(0, 3e-2), (250, 2e-3)])
def test_the_ordered_fit_is_the_best_of_all_ways_to_pool_nodes(largest_dense, tolerance, monkeypatch):
    monkeypatch.setattr(ordered_fit, "_LARGEST_DENSE", largest_dense)
    rng = np.random.default_rng(3)
    for _ in range(10):
        parent = np.array([-1, *(rng.integers(node) for node in range(1, 7))])
        target, weight, feasible = rng.normal(size=7), rng.uniform(0.1, 1, 7), []
        for pooled in itertools.product((False, True), repeat=6):
            block = np.arange(7)
            for node in 1 + np.flatnonzero(pooled):
                block[node] = block[parent[node]]
            x = np.bincount(block, weight * target)[block] / np.bincount(block, weight)[block]
            feasible += [x] if (x[1:] >= x[parent[1:]]).all() else []
        best = min(feasible, key=lambda x: weight @ (x - target) ** 2)
        assert ordered_fit.tree_fit(parent, target, weight) == pytest.approx(best, abs=tolerance)


@needs_public_data
@pytest.mark.parametrize(("name", "ttk"), [("small", 0.08352), ("medium", 76.51)])
def test_the_wasserstein_energy_is_at_or_below_ttks(name, ttk):
    trees = public_trees(name)[0][:30]
    found = [bm.barycenter(trees, engine=engine, **METRICS[0]) for engine in ENGINES]
    assert squares_from(found[0].tree, trees, METRICS[0]).mean() <= ttk
    assert found[-1].energy == pytest.approx(found[0].energy)


@needs_public_data
@pytest.mark.parametrize(("options", "share"), [(MEANS[0], 0.95), (METRICS[1], 1)], ids=["branch", "path"])
def test_the_energy_is_below_the_best_members_on_real_trees(options, share):
    trees = public_trees("small")[0][:30]
    best = (bm.distance_matrix(trees, engine="numpy", **options) ** 2).mean(axis=0).min()
    assert bm.barycenter(trees, engine="numpy", **options).energy < share * best


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "diagram"}, "cannot be averaged"),
        ({"cost": "linf"}, "only with the cost"),
        ({"squared": False}, "only with the cost"),
        ({"weights": [1, 1]}, "each of the 4 members"),
        ({"weights": [1, -1, 1, 1]}, "weights"),
        ({"weights": "heavy"}, "weights"),
        ({"memory_limit": 1e-9}, "over the limit"),
        ({"memory_limit": 1e-9, "method": "wasserstein"}, "over the limit"),
    ],
)
def test_what_cannot_be_averaged_is_refused(options, message):
    with pytest.raises(bm.InputError, match=message):
        bm.barycenter(ensemble(0), **options)


def test_a_geodesic_ends_at_its_trees():
    for t in -0.1, 1.5, float("nan"), "half":
        with pytest.raises(bm.InputError, match="from 0 to 1"):
            bm.geodesic(*ensemble(0, 2), t)


@pytest.mark.parametrize("summary", [bm.barycenter, bm.kmeans, bm.key_frames, bm.supertree])
def test_progress_ends_at_the_total_and_can_abort(summary):
    reports = []
    summary(ensemble(4), engine="numpy", progress=lambda *report: reports.append(report))
    assert all(done < total for done, total in reports[:-2])
    assert reports[-1][0] == reports[-1][1]

    def abort(done, total):
        raise bm.Aborted

    with pytest.raises(bm.Aborted):
        summary(ensemble(4), engine="numpy", progress=abort)
    with pytest.raises(bm.InputError, match="no members"):
        summary([])
