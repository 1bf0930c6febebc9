import numpy as np
import pytest

import branchmapping as bm
from sample_data.peaks import OUTLIER, four_peaks, gaussians
from support import random_tree, shuffled


def arcs(tree, names):
    """The arcs among leaves, saddles and root, by the `names` of their two ends."""
    form = tree.normal
    return sorted(zip(names[form.source[:-1]].tolist(), names[form.source[form.parent]].tolist()))


@pytest.mark.parametrize("options", [{}, {"cost": "persistence", "squared": False}], ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_cut_down_to_a_member_it_has_that_members_shape(seed, options):
    rng = np.random.default_rng(seed)
    trees = [random_tree(rng, int(rng.integers(1, 9)), ties=seed > 1, multi=0.4 * (seed % 2)) for _ in range(7)]
    trees = [
        bm.MergeTree(t.parent, (-1) ** seed * t.value, rng.random((len(t.value), 2))).simplified(5, 2) for t in trees
    ]
    found = bm.supertree(trees, engine="numpy", **options)
    assert len(found.tree.normal) + 1 == len(found.tree.parent)
    for member, (tree, row) in enumerate(zip(trees, found.nodes)):
        assert arcs(found.cut(member), row[row >= 0]) == arcs(tree, np.arange(len(tree.parent)))
        assert sorted(set(row[found.features]) - {-1}) == tree.leaves.tolist()
    for node, column in enumerate(found.nodes.T):
        seen = np.array([[t.value[n], *t.position[n]] for t, n in zip(trees, column) if n >= 0])
        assert found.frequency[node] == len(seen) / 7
        assert [found.mean_value[node], *found.mean_position[node]] == pytest.approx(seen.mean(axis=0))
        assert [found.value_spread[node], *found.position_spread[node]] == pytest.approx(seen.std(axis=0))
    again = bm.supertree([shuffled(tree.compact(), rng)[0] for tree in trees[::-1]], engine="numpy", **options)
    assert again.tree.normal.digest == found.tree.normal.digest


@pytest.mark.parametrize("seed", range(3))
def test_the_fifth_peak_is_in_19_of_20_members(seed):
    fields = four_peaks(seed, with_outlier=True).fields
    trees = bm.read(fields, persistence_threshold=1)
    found = bm.supertree(trees, engine="numpy")
    (fifth,) = (n for n in found.features if np.hypot(*(found.mean_position[n, :2] - [48, 70])) < 4)
    assert np.flatnonzero(found.nodes[:, fifth] < 0).tolist() == [OUTLIER]
    if seed == 0:
        shares = found.shares(fields)
        feature, share = shares.likeliest()
        assert (feature[70, 48], share[70, 48], shares.of(fifth)[70, 48]) == (fifth, 0.95, 0.95)
        assert (feature[0, 119], shares.any_feature[0, 119], shares.any_feature[36, 78]) == (-1, 0, 1)


def test_shares_count_the_samples_above_each_saddle():
    fields = np.array(
        [[0, 9, 4, 1, 2, 6, 5, 5.1, 0.5], [0, 9, 4, 3, 1, 6, 5, 4, 0.5], [0, 9, 4, 3, 2, 1, 0.8, 0.7, 0.5]]
    )
    found = bm.supertree(bm.read(list(fields), persistence_threshold=5))
    main, side = found.features
    shares = found.shares(fields)
    assert (3 * shares.of(side)).round().tolist() == [0, 0, 0, 0, 1, 2, 2, 2, 0]
    assert (3 * shares.of(main)).round().tolist() == [1, 3, 3, 2, 1, 1, 1, 1, 1]
    assert (found.shares(fields, "branches").any_feature == 1).all()
    for wrong, message in (
        (fields[:2], "is missing"),
        (fields[::-1], "not built from"),
        ([*fields[:2], fields], "shape"),
    ):
        with pytest.raises(bm.InputError, match=message):
            found.shares(wrong)
    with pytest.raises(bm.MemoryLimitError):
        found.shares(fields, memory_limit=1e-9)


def test_positions_tell_equal_peaks_apart_across_a_periodic_border():
    def field(shift, heights):
        return np.roll(gaussians((9, 40), np.array([[10, 4], [30, 4]]), np.array(heights), 2.0), shift, axis=1)

    trees = [bm.from_field(field(*member), "split", 5, periodic="x") for member in ((9, [1, 1.01]), (11, [1.01, 1]))]
    found = bm.supertree(trees)
    assert sorted(found.mean_position[found.features, 0] % 40) == pytest.approx([0, 20])
    assert found.position_spread[found.features, 0] == pytest.approx([1, 1])
    assert bm.supertree(trees, position_weight=0).position_spread[found.features, 0].min() > 8


def test_a_constant_member_has_no_feature():
    flat = bm.MergeTree([-1], [0])
    found = bm.supertree([flat, bm.MergeTree([-1, 0], [0, -2])])
    assert (found.frequency[found.features].tolist(), found.tree.tree_type) == ([0.5], "join")
    assert len(found.cut(0).parent) == 1
    assert not len(bm.supertree([flat, flat]).features)
    with pytest.raises(bm.InputError, match="no weight"):
        bm.supertree([flat], position_weight=-1)
