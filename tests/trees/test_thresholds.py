"""Each kind of threshold by its definition, and "auto" on fields whose features are known."""

import pickle

import numpy as np
import pytest

import branchmapping as bm
from branchmapping.trees.thresholds import Thresholds, persistence_curve
from sample_data.public import PUBLIC, public_trees
from support import needs_public_data


def comb(*persistences, top=100.0):
    """Side branches of these persistences on a trunk from 0 to `top`."""
    count = len(persistences)
    saddles = np.arange(count + 1) / 64
    parent = [*range(-1, count), *range(1, count + 1), count]
    return bm.MergeTree(parent, [*saddles, *(saddles[1:] + persistences), top])


def kept(thresholds, *trees):
    return [sorted(tree.persistence[tree.leaves]) for tree in thresholds.apply(trees)[0]]


def test_the_strictest_threshold_holds():
    trees = comb(1, 4, 8, 16), comb(1, 4, 8, 16, top=200.0)
    assert kept(Thresholds(5), *trees) == [[8, 16, 100], [16, 200]]
    assert kept(Thresholds(absolute=4), *trees) == [[8, 16, 100], [8, 16, 200]]
    assert kept(Thresholds(series_percent=5), *trees) == [[16, 100], [16, 200]]
    assert kept(Thresholds(max_features=4), *trees) == [[4, 8, 16, 100], [4, 8, 16, 200]]
    assert kept(Thresholds(5, absolute=1, max_features=2), *trees) == [[16, 100], [16, 200]]
    assert kept(Thresholds(5, absolute=1e3, max_features=9), *trees) == [[100], [200]]
    assert Thresholds(5, absolute=3, series_percent=1).apply(trees)[1] == 3
    assert Thresholds(5, max_features=3).apply(trees)[1] is None
    assert [t.per_member for t in (Thresholds(5, 1, 2, None, 3), Thresholds("auto"), Thresholds(series_percent=1))] == [
        True,
        False,
        False,
    ]
    assert len({Thresholds("auto"), Thresholds("auto"), Thresholds()}) == 2


def test_the_number_of_features_is_exact_among_ties():
    tree = bm.from_field(np.random.default_rng(0).integers(0, 4, (40, 40)))
    everything = np.sort(tree.normal.persistence)
    for most in 1, 2, 7, 30:
        assert np.sort(tree.simplified(max_features=most).normal.persistence).tolist() == everything[-most:].tolist()


@pytest.mark.parametrize(
    "bad",
    [
        {"persistence": "automatic"},
        {"persistence": None},
        {"saddle_merge": 101},
        {"absolute": -1},
        {"absolute": np.nan},
        {"series_percent": 200},
        {"max_features": 0},
        {"max_features": 2.5},
    ],
)
def test_thresholds_that_make_no_sense(bad):
    with pytest.raises(bm.InputError, match="Give"):
        Thresholds(**bad)


def random_tree(rng, count, reach):
    parent = np.maximum(np.arange(count) - rng.integers(1, reach + 1, count), 0)
    parent[0], value = -1, np.zeros(count)
    for node in range(1, count):
        value[node] = value[parent[node]] + rng.integers(0, 4)
    return parent, value


@pytest.mark.parametrize("reach", [2, 5, 3000])
def test_large_trees_keep_the_branches_of_the_elder_rule(reach):
    parent, value = random_tree(np.random.default_rng(reach), 3000, reach)
    peak, expected = [None] * len(parent), {}
    for node in range(len(parent) - 1, -1, -1):
        own, below = peak[node] or (value[node], node), parent[node]
        if below < 0:
            expected[own[1]] = own[0]
        elif peak[below]:
            younger, peak[below] = sorted([own, peak[below]])
            expected[younger[1]] = younger[0] - value[below]
        else:
            peak[below] = own
    for level in 0, 2, 6:
        tree = bm.MergeTree(parent, value, absolute_threshold=level)
        assert {leaf: tree.persistence[leaf] for leaf in tree.leaves} == {
            n: p for n, p in expected.items() if p > level
        }
        assert pickle.loads(pickle.dumps(tree)).normal.digest == tree.compact().normal.digest


def test_the_curve_counts_what_each_level_leaves():
    trees = [comb(1, 4, 8, 16).simplified(50), comb(3), bm.from_field(np.zeros(4))]
    curve = persistence_curve(trees, points=20)
    for level, counts in zip(curve.level, curve.counts.T):
        assert counts.tolist() == [len(tree.simplified(absolute_threshold=level).leaves) for tree in trees]
    assert curve.table()["Most"][[0, -1]].tolist() == [5, 1]


def peaks(side, spacing, noise, seed, axes=2, least=0.3):
    """A lattice of side ** axes bumps."""
    rng = np.random.default_rng(seed)
    squares = ((np.indices([spacing] * axes) - spacing // 2) ** 2).sum(axis=0)
    field = np.kron(rng.uniform(least, 1, [side] * axes), np.exp(-18 * squares / spacing**2))
    return field + noise * rng.normal(size=field.shape)


def auto_counts(fields):
    trees = [bm.from_field(field) for field in fields]
    simplified, level = Thresholds("auto").apply(trees)
    typed = Thresholds(absolute=float(f"{level:.4g}")).apply(trees)[0]
    assert [tree.normal.digest for tree in typed] == [tree.normal.digest for tree in simplified]
    return [len(tree.leaves) for tree in simplified]


@pytest.mark.parametrize("noise", [0, 1e-7, 1e-3, 0.01, 0.025])
@pytest.mark.parametrize(("side", "spacing", "axes"), [(1, 60, 2), (3, 25, 2), (20, 11, 2), (3, 11, 3)])
def test_auto_keeps_the_peaks_and_not_the_noise(side, spacing, axes, noise):
    fields = [peaks(side, spacing, noise, seed, axes) for seed in range(3)]
    assert auto_counts(fields) == [side**axes] * 3
    assert auto_counts([1e5 - 1e-3 + 1e-3 * fields[0]]) == [side**axes]


def test_auto_on_unusual_series():
    fields = [peaks(3, 25, 0.01, seed) for seed in range(2)]
    assert auto_counts([0 * fields[0]] * 5 + [fields[0] / 500] * 3 + fields) == [1] * 8 + [9, 9]
    assert auto_counts([np.round(50 * field) for field in fields]) == [9, 9]
    assert auto_counts([peaks(15, 11, 0, 0, least=0.02)]) == [225]
    assert auto_counts([np.zeros(5)] * 2) == [1, 1]
    assert max(auto_counts(np.random.default_rng(0).normal(size=(3, 50, 50)))) < 30
    assert len(bm.from_field(fields[0], persistence_threshold="auto").parent) == 18


@needs_public_data
def test_auto_is_near_the_usual_choice_on_public_data():
    cylinder = bm.read(PUBLIC / "heated_cylinder.cdb", where={"time": 4})
    for trees, usual in (cylinder, 1), (public_trees("run5_full")[0], 1), (public_trees("isabel_full")[0], 5):
        percent = 100 * Thresholds("auto").level(trees) / max(tree.value_range for tree in trees)
        assert usual / 2 < percent < usual * 2


def test_the_suggested_threshold_fits_under_any_kind():
    noise = [bm.from_field(field) for field in np.random.default_rng(1).random((2, 60, 60))]
    trees = Thresholds(absolute=0.01, max_features=400).apply(noise)[0]
    with pytest.raises(bm.InputError, match=r"threshold of (\S+) %") as refusal:
        bm.match(*trees, memory_limit=2e-4)
    percent = float(str(refusal.value).split("threshold of ")[1].split()[0])
    assert bm.match(*Thresholds(percent).apply(noise)[0], memory_limit=2e-4).distance > 0
