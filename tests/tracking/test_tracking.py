import itertools

import numpy as np
import pytest
from tracking_support import BY_POSITION

import branchmapping as bm
from branchmapping.tracking.colors import NEUTRAL, feature_colors
from experiments.tracking_accuracy import SCENARIOS, accuracy
from sample_data.peaks import drifting_peaks, four_peaks
from sample_data.public import PUBLIC
from support import needs_public_data, random_tree


def row_of_peaks(*peaks):
    """A comb whose maxima are (x, height) or (x, height, saddle), over the same 100 by 100 domain."""
    parent, value, position = [-1], [0.0], [(0, 100)]
    for index, (x, height, *saddle) in enumerate(peaks):
        below = len(parent) - 2 if index else 0
        if index < len(peaks) - 1:
            parent, value, position = [*parent, below], [*value, *(saddle or [index + 1])], [*position, (100, 0)]
            below = len(parent) - 1
        parent, value, position = [*parent, below], [*value, height], [*position, (x, 50)]
    return bm.MergeTree(parent, value, position)


def ids(tracking):
    return [labels[tree.leaves].tolist() for tree, labels in zip(tracking.trees, tracking.labels)]


@pytest.mark.parametrize("method", bm.METHODS)
def test_matched_maxima_inherit_and_the_others_get_new_ids(method):
    rng = np.random.default_rng(0)
    trees = [random_tree(rng, rng.integers(3, 9), multi=0.2) for _ in range(6)]
    labels = bm.track(trees, method).labels
    for k in range(1, len(trees)):
        inherited = {b: labels[k - 1][a] for a, b in bm.match(trees[k - 1], trees[k], method).leaf_pairs}
        newest = np.concatenate(labels[:k]).max()
        assert np.flatnonzero(labels[k] >= 0).tolist() == trees[k].leaves.tolist()
        assert len(set(labels[k][trees[k].leaves])) == len(trees[k].leaves)
        for leaf in trees[k].leaves:
            assert labels[k][leaf] == inherited[leaf] if leaf in inherited else labels[k][leaf] > newest


@pytest.mark.parametrize(
    "options",
    [{"method": m} for m in bm.METHODS] + [{"cost": "linf"}, {"cost": lambda a, b: abs(a[0] - (b or a[::-1])[0])}],
)
def test_position_tells_crossing_heights_apart(options):
    trees = [row_of_peaks((10, 50), (60, 48)), row_of_peaks((11, 48), (61, 50))]
    assert ids(bm.track(trees, **options)) == [[0, 1], [1, 0]]
    assert ids(bm.track(trees, **options, **BY_POSITION)) == [[0, 1], [0, 1]]


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_accuracy_by_position(scenario):
    measured = accuracy(scenario, "topology+position", [100, 101])
    assert measured.true_links > 300
    assert measured.found >= 0.99
    assert measured.wrong <= 0.005


def test_topology_alone_confuses_crossing_peaks():
    assert accuracy("heights cross", "topology", [100]).wrong > 0.1


@pytest.mark.parametrize("other", [(90, 50), (11, 9)], ids=["far away", "a fifth as high"])
def test_plainly_different_features_are_not_joined(other):
    tracking = bm.track([row_of_peaks((50, 40), (10, 50)), row_of_peaks((50, 40), other)], **BY_POSITION)
    assert ids(tracking) == [[1, 0], [1, 2]]


def test_even_the_main_branches_part_if_they_are_far_apart():
    tracking = bm.track([row_of_peaks((10, 50)), row_of_peaks((90, 50))], **BY_POSITION)
    assert ids(tracking) == [[0], [1]]
    assert tracking.edit_table()["Link"].tolist() == ["rejected"]
    assert ids(bm.track(tracking.trees, **BY_POSITION, reach=500)) == [[0], [0]]


def test_gaps_are_bridged_up_to_the_limit_and_the_table_says_so():
    both, one = row_of_peaks((10, 50), (60, 30)), row_of_peaks((10, 50))
    tracking = bm.track([both, one, one, both], **BY_POSITION)
    assert ids(tracking)[3] == [0, 1]
    last = {name: column[-1] for name, column in tracking.edit_table().items()}
    assert (last["MemberA"], last["MemberB"], last["FeatureId"], last["Link"]) == (0, 3, 1, "gap")
    assert ids(bm.track(tracking.trees, **BY_POSITION, max_gap=1))[3] == [0, 2]


def test_units_do_not_matter():
    trees = bm.read(drifting_peaks(1, steps=10, births=True).fields, persistence_threshold=1)
    scaled = [bm.MergeTree(tree.parent, tree.value * 1e-20, tree.position * 1e9 + 5e9) for tree in trees]
    assert ids(bm.track(scaled, **BY_POSITION)) == ids(bm.track(trees, **BY_POSITION))


def test_look_ahead_keeps_ids_across_a_swap_of_saddles_and_lists_the_move():
    trees = [bm.MergeTree([-1, 0, 1, 2, 2, 1], [0, 10, 11, 51, *others]) for others in ((41, 30), (30, 41))]
    tracking = bm.track(trees, lookahead=1)
    assert ids(tracking) == [[0, 1, 2], [0, 2, 1]]
    table = tracking.edit_table()
    assert set(table["FeatureId"][table["Operation"] == "move"]) == {-1}
    assert table["Cost"].sum() == pytest.approx(2)


def test_splits_merges_and_lifetimes():
    two = row_of_peaks((10, 90), (60, 50))
    three = row_of_peaks((10, 90, 1), (66, 42, 35), (60, 50))
    table = bm.track([two, three, three, two]).feature_table()
    assert table["SplitFrom"].tolist() == table["MergedInto"].tolist() == [-1, -1, 1]
    assert [table[name][2] for name in ("Birth", "Death", "Lifetime", "Persistence", "Length")] == [1, 2, 2, 7, 0]


def groups(tracking, members):
    found = {}
    for member, tree, labels in zip(members, tracking.trees, tracking.labels):
        for leaf in tree.leaves:
            found.setdefault(labels[leaf], set()).add((member, leaf))
    return set(map(frozenset, found.values()))


@pytest.mark.parametrize("matching", ["topology", "topology+position"])
def test_an_ensemble_is_grouped_alike_in_any_order(matching):
    rng = np.random.default_rng(1)
    trees = bm.read(drifting_peaks(2, steps=12, births=True).fields, persistence_threshold=1)
    tracking = bm.track(trees, order="ensemble", matching=matching)
    assert tracking.reference == bm.distance_matrix(trees).sum(axis=0).argmin()
    for _ in range(4):
        order = rng.permutation(len(trees))
        shuffled = bm.track([trees[k] for k in order], order="ensemble", matching=matching)
        assert groups(shuffled, order) == groups(tracking, range(len(trees)))


@pytest.mark.parametrize("matching", ["topology", "topology+position"])
def test_a_feature_that_the_reference_lacks_has_one_id(matching):
    trees = bm.read(four_peaks(0, with_outlier=True, members=9).fields, persistence_threshold=1)
    tracking = bm.track(trees, order="ensemble", matching=matching, reference=7)
    middle = {
        labels[leaf]
        for tree, labels in zip(trees, tracking.labels)
        for leaf in tree.leaves
        if np.linalg.norm(tree.position[leaf, :2] - [48, 70]) < 4
    }
    assert [tracking.lifetime[feature] for feature in middle] == [8]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"order": "time"}, "Choose one of: sequence, ensemble"),
        ({"reference": 0}, "applies only to order='ensemble'"),
        ({"reach": 1.0}, "applies only to matching"),
        ({"order": "ensemble", "max_gap": 1, **BY_POSITION}, "applies only to order='sequence'"),
        ({"order": "ensemble", "reference": 2}, "out of range"),
        (BY_POSITION, "member 1 lacks"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(bm.InputError, match=message):
        bm.track([row_of_peaks((1, 5)), bm.MergeTree([-1, 0], [0, 1])], **options)


def test_every_feature_has_a_colour_of_its_own_and_the_most_persistent_the_safest():
    persistence = np.random.default_rng(0).random(5000)
    colors = feature_colors([np.array([k % 50]) for k in range(5000)], persistence)
    assert len(np.unique(np.vstack([colors, NEUTRAL]), axis=0)) == 5001
    assert colors[np.argsort(-persistence)[:3]].tolist() == [[0, 114, 178], [230, 159, 0], [0, 158, 115]]


def test_twenty_features_seen_together_are_far_apart_in_colour():
    colors = feature_colors([np.array([0])] * 20, np.ones(20)).astype(float)
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations([*colors, NEUTRAL], 2)) > 40


@needs_public_data
@pytest.mark.parametrize("matching", ["topology", "topology+position"])
def test_the_plume_splits_while_the_maxima_beside_the_pole_keep_their_colours(matching):
    tracking = bm.track(bm.read(PUBLIC / "heated_cylinder_run5_ttk.vtm"), matching=matching)
    seen = tracking.sightings
    x, y, _ = seen.position.T
    strong = seen.persistence > 0.05
    for side in x < 63, x > 63:
        beside_pole = seen.feature[strong & side & (y < 60)]
        assert beside_pole.tolist() == [beside_pole[0]] * 10
    in_plume = np.bincount(seen.member[strong & (y > 60)])
    assert in_plume[0] == 2
    assert in_plume[-3:].min() >= 3
    assert set(tracking.split_from[tracking.birth > 0]) <= set(seen.feature[y > 60])
