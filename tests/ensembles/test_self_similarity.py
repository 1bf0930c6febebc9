import numpy as np
import pytest

import branchmapping as bm
from sample_data.peaks import gaussians
from support import random_tree


def cut_out(tree, node):
    kept = [node]
    for below in kept:
        kept += np.flatnonzero(tree.parent == below).tolist()
    parent = [len(kept), *(kept.index(tree.parent[n]) for n in kept[1:]), -1]
    return bm.MergeTree(parent, tree.value[[*kept, tree.parent[node]]])


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"cost": "shifting"},
        {"method": "path", "squared": False},
        {"cost": lambda a, b: abs(a.leaf - (b.leaf if b else a.saddle))},
    ],
)
def test_each_entry_is_the_distance_of_two_subtrees_cut_out(options):
    tree = random_tree(np.random.default_rng(0), 8, multi=0.3)
    tree = bm.MergeTree(tree.parent, -tree.value)
    found = bm.self_similarity(tree, engine="numpy", **options)
    subtrees = [cut_out(tree, node) for node in found.nodes]
    assert found.distances == pytest.approx(bm.distance_matrix(subtrees, engine="numpy", **options), abs=1e-7)
    assert [found.subtree(node).normal.digest for node in found.nodes] == [cut.normal.digest for cut in subtrees]


@pytest.mark.parametrize("count", [2, 3, 4, 6])
@pytest.mark.parametrize("noise", [0, 0.004])
def test_equal_clusters_of_peaks_give_one_group_on_the_mesh(count, noise):
    origins = np.array([[20 + 36 * (k % 2) + 3 * (k // 2), 20 + 36 * (k // 2)] for k in range(count)])
    peaks = (origins[:, None] + [[0, 0], [8, 0], [3, 8]]).reshape(-1, 2)
    field = gaussians((120, 90), peaks, np.tile([1, 0.8, 0.6], count), 2.5)
    field += np.random.default_rng(0).normal(0, noise, field.shape)
    found = bm.self_similarity(bm.from_field(field, persistence_threshold=2), engine="numpy")
    assert [len(group) for group in found.groups] == [count]
    labels = found.labels(field)
    assert (labels[peaks[:, 1], peaks[:, 0]] == 0).all()
    assert (labels == -1).any()


def test_unlike_and_low_subtrees_join_no_group():
    tree = bm.MergeTree([-1, 0, 1, 1, 1, 1, 1], [0, 1, 101, 51, 48, 3, 3])
    assert [sorted(group) for group in bm.self_similarity(tree).groups] == [[3, 4]]
    assert [sorted(group) for group in bm.self_similarity(tree, 5, 1).groups] == [[5, 6]]
    assert bm.self_similarity(bm.MergeTree([-1], [0])).groups == []
    for options, message in (
        ({"method": "diagram"}, "subtrees"),
        ({"tolerance": 200}, "percent"),
        ({"memory_limit": 1e-9}, "limit"),
    ):
        with pytest.raises(bm.InputError, match=message):
            bm.self_similarity(tree, **options)
