import numpy as np
import pytest

import branchmapping as bm
from branchmapping.ensembles.clustering import analysis_columns
from branchmapping.ensembles.member_table import member_table
from sample_data.public import public_trees
from support import needs_public_data, random_tree


def families(kinds):
    rng = np.random.default_rng(0)
    parents = [random_tree(rng, leaves) for leaves in (2, 4, 6)]
    return [bm.MergeTree(parents[k].parent, parents[k].value * rng.uniform(1, 1.02)) for k in kinds]


@pytest.mark.parametrize("method", ["branch", "wasserstein", "path"])
def test_families_are_found_and_each_member_is_nearest_to_its_own_centre(method):
    kinds = [0, 1, 0, 2, 1, 2, 2]
    trees = families(kinds)
    found = bm.kmeans(trees, method=method, engine="numpy")
    assert (found.labels.tolist(), found.best_split) == (kinds, None)
    distances = bm.distance_matrix([*trees, *(center.tree for center in found.centers)], method, engine="numpy")[:7, 7:]
    assert found.distances == pytest.approx(distances, abs=1e-7)
    assert distances.argmin(axis=1).tolist() == kinds
    assert found.energy == pytest.approx((distances.min(axis=1) ** 2).mean())
    assert found.centers[2].distances == pytest.approx(distances[[3, 5, 6], 2], abs=1e-7)


def test_no_cluster_stays_empty_and_the_order_does_not_matter():
    rng = np.random.default_rng(1)
    trees = [random_tree(rng, 3) for _ in range(7)]
    forward, backward = (bm.kmeans(order, 3, engine="numpy") for order in (trees, trees[::-1]))
    assert len(set(zip(forward.labels, backward.labels[::-1]))) == 3
    assert forward.energy == pytest.approx(backward.energy)
    assert sorted(bm.kmeans(trees[:1] * 3, 3).labels) == [0, 1, 2]
    for count in 0, 8, 2.5:
        with pytest.raises(bm.InputError, match="Ask for 1 to 7"):
            bm.kmeans(trees, count)


def test_one_cluster_comes_with_the_best_split():
    """Two pairs that are 3 wide and 4 apart: the silhouette is 1 - 3/4."""
    matrix = np.array([[0, 3, 4, 4], [3, 0, 4, 4], [4, 4, 0, 3], [4, 4, 3, 0]])
    found = bm.cluster(matrix)
    assert not found.labels.any()
    assert (found.best_split.labels.tolist(), found.best_split.silhouette) == ([0, 0, 1, 1], 0.25)
    assert bm.cluster(matrix, 1).best_split is None
    trees = [bm.MergeTree([-1, 0], ends, fields={"run": 1}) for ends in ([0, 10], [0, 13], [4, 10], [4, 13])]
    assert list(member_table(trees, None, analysis_columns(matrix, None, False)))[-3:] == [
        "run",
        "BestSplit",
        "BestSplitSilhouette",
    ]
    means = bm.kmeans(trees)
    assert (len(means.centers), means.best_split.labels.tolist()) == (1, [0, 0, 1, 1])
    assert means.best_split.silhouette == pytest.approx(1 - 3 / 4.5)


@needs_public_data
@pytest.mark.parametrize("method", ["branch", "wasserstein"])
def test_three_clusters_are_isabels_phases(method):
    found = bm.kmeans(public_trees("isabel_3pct")[0], 3, method, engine="numpy")
    assert found.labels.tolist() == [0] * 4 + [1] * 4 + [2] * 4
