"""Tracking by position on series whose true links are known."""

import dataclasses
import functools

import numpy as np
import pytest
from tracking_support import BY_POSITION, kept_share, star, swirl, swirling

import branchmapping as bm
from branchmapping.errors import Aborted
from branchmapping.tracking.linking import by_position
from experiments import tracking_scores
from experiments.tracking_accuracy import HARD_SCENARIOS, accuracy
from experiments.tracking_series import RECIPES


@functools.cache
def tracked(name):
    recipe = dataclasses.replace(RECIPES[name], steps=16 if RECIPES[name].splits else 9)
    case = tracking_scores.generated(recipe, 7)
    return case, bm.track(case.trees, **BY_POSITION, times=case.times)


def links(tracking, members=None):
    seen = tracking.sightings
    member = seen.member if members is None else np.array(members)[seen.member]
    ends = list(zip(member.tolist(), seen.node.tolist()))
    return {frozenset((ends[a], ends[b])) for track in tracking.tracks for a, b in zip(track, track[1:])}


@pytest.mark.parametrize("name", RECIPES)
def test_hard_series(name):
    case, tracking = tracked(name)
    score = tracking_scores.score(case, tracking.labels)
    assert score.true_links > 80
    assert score.percent[0] > 96
    assert score.percent[1] < 3


def test_confidence_says_how_many_links_are_wrong_and_which():
    confidence, right = [], []
    for case, tracking in map(tracked, RECIPES):
        counts, is_right = tracking_scores.verdicts(case, tracking.labels)
        confidence += np.concatenate([c[tree.leaves] for c, tree in zip(tracking.confidence, case.trees)])[
            counts
        ].tolist()
        right += is_right[counts].tolist()
    confidence, right = np.array(confidence), np.array(right)
    assert 0.5 < (1 - confidence).sum() / (~right).sum() < 2
    assert right[confidence > 0.99].mean() > 0.998
    assert right[confidence < 0.8].mean() < 0.95


@pytest.mark.parametrize("kind", ["split", "merge"])
def test_events_are_those_of_the_generator(kind):
    true, reported, right = tracking_scores.event_counts(*tracked("splits and merges"), kind)
    assert true >= 5
    assert right >= 0.6 * true
    assert right >= 0.75 * reported


def test_peaks_that_fade_into_noise_are_not_linked_with_it():
    measured = accuracy(next(iter(HARD_SCENARIOS)), "topology+position", [100, 101])
    assert measured.found > 0.99
    assert measured.wrong < 0.01


def test_time_may_run_backward_and_units_engines_and_threads_do_not_matter():
    case, tracking = tracked("rough flow, 0.7")
    expected = links(tracking)
    backward = links(bm.track(case.trees[::-1], **BY_POSITION), range(len(case.trees))[::-1])
    assert len(backward & expected) > 0.995 * len(backward | expected)
    scaled = []
    for tree in case.trees:
        small = tree.compact()
        scaled.append(bm.MergeTree(small.parent, small.value * 3e-9 + 1e-8, small.position * 7e5 - 1e6))
    plain = [bm.MergeTree(t.parent, t.value, t.position) for t in (tree.compact() for tree in case.trees)]
    other = bm.track(scaled, **BY_POSITION, times=5 + 1e-3 * case.times, engine="numpy", threads=2)
    assert links(other) == links(bm.track(plain, **BY_POSITION))


@pytest.mark.parametrize("count", [6, 40, 150])
@pytest.mark.parametrize("places", ["random", "one"])
def test_topology_decides_where_position_says_nothing(count, places):
    rng = np.random.default_rng(count)
    heights = 1 + np.arange(count) / count
    spots = rng.random((8, count, 2)) * (places == "random")
    trees = [star(own, heights + rng.normal(0, 0.2 / count, count), None) for own in spots]
    assert kept_share(bm.track(trees, **BY_POSITION), count) > 0.97


def test_position_weight_sets_position_against_the_mapping():
    trees = [star([10, 60], [50, 48], 100), star([11, 61], [48, 50], 100)]
    for weight, expected in (1, [0, 1]), (0, [1, 0]):
        tracking = bm.track(trees, **BY_POSITION, reach=80, position_weight=weight)
        assert tracking.labels[1][:2].tolist() == expected
        assert ("rejected" in tracking.edit_table()["Link"]) == (weight == 1)
    assert bm.track(trees, **BY_POSITION, reach=20, position_weight=0).labels[1][:2].tolist() == [0, 1]


def test_reach_counts_from_the_expected_place():
    places = np.array([[10.0, 10], [12, 50], [14, 90], [40, 30], [44, 70]]) + np.arange(8)[:, None, None] * [8, 0]
    places[5:, 0, 1] += 6
    trees = [star(own, [5, 6, 7, 8, 9], 100) for own in places]
    assert bm.track(trees, **BY_POSITION, reach=3).lifetime.tolist() == [8, 8, 8, 8, 5, 3]
    assert bm.track(trees, **BY_POSITION, reach=10).lifetime.tolist() == [8] * 5
    tracking = bm.track(swirl(0), **BY_POSITION)
    assert (
        kept_share(bm.track(tracking.trees, **BY_POSITION, reach=tracking.reach), 120) == kept_share(tracking, 120) == 1
    )


def test_everything_may_shift_by_several_spacings_and_differently_in_each_step():
    places, heights = swirling(7, turn=0.02)
    places += np.random.default_rng(0).uniform(-20, 20, (len(places), 1, 2))
    assert kept_share(bm.track(list(map(star, places, heights)), **BY_POSITION), 120) > 0.99


def test_times_come_from_the_members_or_the_caller():
    places, heights = swirling(1, steps=16)
    kept = [0, 1, 2, 3, 7, 8, 9, 14, 15]
    stated = [star(places[k], heights[k], 100, fields={"TimeValue": 0.5 * k}) for k in kept]
    assert kept_share(bm.track(stated, **BY_POSITION), 120) > 0.99
    bare = [star(places[k], heights[k], 100) for k in kept]
    assert kept_share(bm.track(bare, **BY_POSITION, times=kept), 120) > 0.99
    assert kept_share(bm.track(bare, **BY_POSITION), 120) < 0.95


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([0, 1], "each of 3 members"),
        ([0, 2, 2], "member 2, 2, is not after"),
        ([0, np.nan, 1], "finite"),
        ("abc", "real"),
    ],
)
def test_bad_times(times, message):
    with pytest.raises(bm.InputError, match=message):
        bm.track([star([1], [1])] * 3, times=times)


@pytest.mark.parametrize("on_a_grid", [True, False])
def test_a_thin_domain(on_a_grid):
    places, heights = swirling(2, turn=0.02)
    places = (np.rint(4 * places) / 4 if on_a_grid else places) * [1, 1e-3]
    trees = [star(own, high, np.array([100, 0.1])) for own, high in zip(places, heights)]
    assert kept_share(bm.track(trees, **BY_POSITION), 120) > 0.99


def test_a_plateau_keeps_its_id_by_its_region_while_its_maximum_hops():
    y, x = np.mgrid[:40, :120]
    fields = []
    for spot in np.random.default_rng(0).integers(4, 36, (8, 2)):
        bars = (abs(y - 10) < 5) * 1.0 + (abs(y - 30) < 5) * 1.0
        fields.append(bars - 1e-4 * bars * np.hypot(x - 3 * spot[1 * (y > 20)], y % 20 - 10))
    tracking = bm.track([bm.from_field(field, measures=True) for field in fields], **BY_POSITION)
    assert [set(tracking.sightings.position[entries, 1]) for entries in tracking.by_feature] in (
        [{10}, {30}],
        [{30}, {10}],
    )
    assert tracking.sighting_table()["Size"][8:] == pytest.approx(9 * 119)  # the lower bar, down to the saddle


def test_windows_join_up_also_across_gaps(monkeypatch):
    places, heights = swirling(3, count=60, steps=40, turn=0.03)
    shown = [np.flatnonzero((np.arange(60) - step) % 20 > 1) for step in range(40)]
    trees = [star(own[k], high[k], 100) for own, high, k in zip(places, heights, shown)]
    monkeypatch.setattr(by_position, "MAXIMA_PER_WINDOW", 500)
    assert len(list(by_position.windows(np.full(40, 54), 2))) == 5
    tracking = bm.track(trees, **BY_POSITION)
    assert (
        len({pair for k, labels in zip(shown, tracking.labels) for pair in zip(k, labels)})
        == len(tracking.lifetime)
        == 60
    )


def test_a_large_tree_is_mapped_by_its_prominent_features():
    trees = swirl(4, steps=2)
    tracking = bm.track(trees, **BY_POSITION)
    ((_, _, matching),) = tracking.steps
    assert sorted(matching.branches_a[:, 0]) == sorted(np.argsort(trees[0].value)[-16:])
    table = tracking.edit_table()
    made = np.isin(table["Link"], ["topology+position", "position"])
    assert sorted(zip(table["LeafA"][made], table["LeafB"][made])) == [(k, k) for k in range(120)]
    assert (table["Confidence"][made] > 0.4).all()
    assert np.isnan(table["Confidence"][~made]).all()
    assert [link.leaf_b for link in tracking.links] == table["LeafB"][table["Operation"] == "rejoin"].tolist()


def test_progress_rises_to_its_end_and_can_stop_the_work():
    trees, reports = swirl(5, count=20), []
    bm.track(trees, **BY_POSITION, progress=lambda done, total: reports.append(done / total))
    assert reports == sorted(reports)
    assert reports[-2] < reports[-1] == 1

    def stop_after_the_mappings(done, total):
        if done == total // 2:
            raise Aborted

    with pytest.raises(Aborted):
        bm.track(trees, **BY_POSITION, progress=stop_after_the_mappings)


def test_a_cache_spares_the_mappings_and_holds_no_others():
    cache = {}
    bm.track(swirl(6, count=5), **BY_POSITION, cache=cache)
    first = dict(cache)
    bm.track(swirl(6, count=5)[:4], **BY_POSITION, cache=cache)
    assert (len(first), len(cache)) == (7, 3)
    assert all(mapping is first[key] for key, mapping in cache.items())


@pytest.mark.parametrize("order", ["sequence", "ensemble"])
def test_odd_little_series_get_valid_labels(order):
    rng = np.random.default_rng(0)
    for _ in range(40):
        axes, grid, sizes = (
            rng.integers(1, 5),
            rng.choice([1, 2, 3, 1000]),
            rng.integers(1, rng.integers(2, 14), rng.integers(2, 6)),
        )
        levels = rng.choice([1, 3, 1000])
        trees = [
            star(rng.integers(0, grid, (n, axes)), (1.0 + rng.integers(0, levels, n)) ** rng.choice([1, 4]))
            for n in sizes
        ]
        tracking = bm.track(trees, order=order, **BY_POSITION, times=np.cumsum(10 ** rng.uniform(-4, 4, len(sizes))))
        assert [len(set(labels[:n]) - {-1}) for labels, n in zip(tracking.labels, sizes)] == sizes.tolist()
        assert np.count_nonzero(tracking.sightings.confidence <= 1) == sizes.sum() - len(tracking.lifetime)
