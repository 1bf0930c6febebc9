"""Several runs, periodic borders, events, and the warning about jumps."""

import warnings

import numpy as np
import pytest
from tracking_support import BY_POSITION, star, swirl

import branchmapping as bm
from experiments.tracking_series import Recipe, film
from sample_data.peaks import gaussians

MATCHINGS = ["topology", "topology+position"]


def member(run, step, features=(0, 1, 2)):
    """Feature k moves up by k + 1 per step. The runs differ a little, and list the features in their own order."""
    own = np.roll(features, run)
    places = np.column_stack([10 + 25 * own + run, 10 + (own + 1.0) * step])
    return star(places, 10 + 10.0 * own + 0.1 * run, 100, fields={"RunId": run, "TimeValue": step})


def by_height(tracking):
    """For each id, the true features that carry it."""
    return [set((tracking.sightings.value[entries] // 10 - 1).tolist()) for entries in tracking.by_feature]


@pytest.mark.parametrize("interleaved", [True, False])
@pytest.mark.parametrize("matching", MATCHINGS)
def test_runs_are_tracked_apart_and_share_their_ids(matching, interleaved):
    schedule = [(run, step) for run, steps in enumerate([4, 6, 3]) for step in range(steps)]
    schedule = sorted(schedule, key=lambda entry: entry[::-1]) if interleaved else schedule
    tracking = bm.track([member(*entry) for entry in schedule], matching=matching)
    assert by_height(tracking) == [{2}, {1}, {0}]
    assert all(schedule[a][0] == schedule[b][0] for a, b, _ in tracking.steps)
    table = tracking.track_table()
    assert table["RunId"].tolist() == [0, 1, 2] * 3
    assert table["Length"].tolist() == [speed * moves for speed in (3, 2, 1) for moves in (3, 5, 2)]
    assert [schedule[k] for k in table["Death"][:3]] == [(0, 3), (1, 5), (2, 2)]
    assert tracking.length.tolist() == [30, 20, 10]
    assert tracking.polylines().sizes.tolist() == [4, 6, 3] * 3
    assert set(table["SplitFrom"]) == set(table["MergedInto"]) == {-1}


@pytest.mark.parametrize("matching", MATCHINGS)
def test_a_feature_that_the_first_run_lacks_has_one_id_in_the_others(matching):
    features = [(1, 2, 3), (0, 1, 2, 3), (0, 1, 2, 3)]
    tracking = bm.track([member(run, step, features[run]) for run in range(3) for step in range(4)], matching=matching)
    assert by_height(tracking) == [{3}, {2}, {1}, {0}]
    assert tracking.lifetime.tolist() == [12, 12, 12, 8]


@pytest.mark.parametrize("matching", MATCHINGS)
def test_runs_of_one_member_and_ensembles_ignore_the_runs(matching):
    for members, order in (
        ([member(k, 0) for k in range(3)], "sequence"),
        ([member(k % 2, k // 2) for k in range(4)], "ensemble"),
    ):
        tracking = bm.track(members, order=order, matching=matching)
        assert by_height(tracking) == [{2}, {1}, {0}]
        assert len(tracking.runs) == 1


def test_runs_on_different_clocks_correspond_from_their_starts():
    trees = [member(run, step) for run in range(2) for step in range(4)]
    assert by_height(bm.track(trees, **BY_POSITION, times=[0, 1, 2, 3, 50, 51, 52, 53])) == [{2}, {1}, {0}]


def test_it_does_not_matter_where_a_periodic_axis_is_cut():
    fields = [scene.field for scene in film(Recipe(count=36, steps=5, speed=1.2, periodic=True), 0).scenes]
    first, second = (
        bm.track(
            [bm.from_field(np.roll(field, shift, 1), periodic="xy", absolute_threshold=0.12) for field in fields],
            **BY_POSITION,
        )
        for shift in (0, 37)
    )
    assert first.sightings.feature.tolist() == second.sightings.feature.tolist()
    assert np.array_equal(first.sightings.confidence, second.sightings.confidence, equal_nan=True)


def test_a_track_goes_round_a_periodic_axis():
    trees = [star([(x % 100, 20), (50, 80)], [5, 3], 99, period=(100, 0)) for x in (80, 88, 96, 104, 112)]
    tracking = bm.track(trees, **BY_POSITION)
    assert tracking.length.tolist() == [32, 0]
    assert tracking.polylines(unwrap=True).position[:, 0].tolist() == [80, 88, 96, 104, 112] + [50] * 5
    cut = tracking.polylines()
    assert (cut.track.tolist(), cut.sizes.tolist()) == ([0, 0, 1], [4, 2, 5])
    assert cut.position[:6, 0].tolist() == [80, 88, 96, 104, 4, 12]
    assert tracking.sightings.member[cut.sighting[:6]].tolist() == [0, 1, 2, 3, 3, 4]


@pytest.mark.parametrize("matching", MATCHINGS)
def test_a_peak_that_leaves_another_splits_but_one_that_rises_alone_does_not(matching):
    def field(apart, lone):
        return gaussians((40, 90), np.array([[20, 20], [20 + apart, 20], [70, 20]]), np.array([1, 0.7, lone]), 3.0)

    series = [field(*state) for state in [(2, 0), (5, 0), (9, 0), (10, 0.2), (9, 0), (4, 0)]]
    tracking = bm.track(bm.read(series, persistence_threshold=1), matching=matching)
    table = tracking.event_table()
    assert len(tracking.lifetime) == 3
    assert [table[name].tolist() for name in ("Event", "FeatureId", "OtherId", "MemberId")] == [
        ["split", "merge"],
        [1, 1],
        [0, 0],
        [2, 4],
    ]
    assert tracking.sightings.member[tracking.events.other].tolist() == [1, 5]


def test_topology_says_once_that_its_links_jump():
    with pytest.warns(bm.BranchMappingWarning, match=r"\d+ % of the links jump.*'topology\+position'") as caught:
        bm.track(swirl(0, count=12))
    assert len(caught) == 1
    with pytest.warns(bm.BranchMappingWarning, match="links jump"):  # small features beside a giant
        bm.track([star(range(7), [*np.roll(np.arange(1, 7), 3 * step), 100]) for step in range(6)])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        bm.track([member(0, step) for step in range(12)])
        bm.track(swirl(0, count=12), **BY_POSITION)
