import itertools

import numpy as np
import pytest

import branchmapping as bm
from branchmapping.ensembles.frame_search import Spans, best_frames, remove_greedily, shift_frames
from support import random_tree


def total(errors, frames):
    return sum(errors[a, b, a + 1 : b].sum() for a, b in zip(frames, frames[1:]))


@pytest.mark.parametrize("seed", range(10))
def test_the_searches_against_brute_force_and_plain_greedy_removal(seed):
    errors = np.random.default_rng(seed).exponential(size=(10, 10, 10)) ** 2
    greedy = list(range(10))
    for count in range(9, 1, -1):
        greedy = min(([f for f in greedy if f != gone] for gone in greedy[1:-1]), key=lambda f: total(errors, f))
        spans = Spans(lambda a, b: errors[a, b].__getitem__, np.isin(range(10), [0, 9]))
        assert remove_greedily(spans, count, lambda: None)[-1] == greedy
        assert total(errors, shift_frames(spans, greedy)) <= total(errors, greedy)
        choices = ([0, *inner, 9] for inner in itertools.combinations(range(1, 9), count - 2))
        assert best_frames(spans, count) == min(choices, key=lambda frames: total(errors, frames))


def test_the_frames_are_the_best_by_the_errors_of_geodesics():
    rng = np.random.default_rng(0)
    trees, times = [random_tree(rng, 3) for _ in range(6)], np.cumsum(rng.uniform(1, 3, 6))
    errors = np.zeros((6, 6, 6))
    for a, k, b in itertools.combinations(range(6), 3):
        point = bm.geodesic(trees[a], trees[b], (times[k] - times[a]) / (times[b] - times[a]))
        errors[a, b, k] = bm.distance(point, trees[k]) ** 2
    found = bm.key_frames(trees, 4, times=times)
    assert found.is_optimal
    assert 6 * found.energy == pytest.approx(
        min(total(errors, [0, *f, 5]) for f in itertools.combinations(range(1, 5), 2))
    )
    assert found.errors == pytest.approx([bm.distance(found.rebuilt(k), trees[k]) for k in range(6)])
    assert not bm.key_frames(trees, 4, exhaustive=False).is_optimal


@pytest.mark.parametrize(
    "options", [{}, {"method": "wasserstein", "normalized": True}, {"method": "path", "squared": False}], ids=str
)
def test_geodesic_pieces_give_their_corners(options):
    rng, options = np.random.default_rng(1), {**options, "engine": "numpy"}
    corners = [random_tree(rng, leaves) for leaves in (3, 5, 2, 4)]
    pieces = zip(corners, corners[1:], (3, 5, 3))
    series = [bm.geodesic(a, b, k / steps, **options) for a, b, steps in pieces for k in range(steps)] + corners[-1:]
    for count, exhaustive in (4, True), (None, False):
        found = bm.key_frames(series, count, exhaustive=exhaustive, **options)
        assert found.frames.tolist() == [0, 3, 8, 11]
        assert found.errors.max() < 1e-6


def test_runs_are_rebuilt_apart_at_their_own_times():
    peaks, times = [1, 9, 2, 5, 5, 9, 6, 9], [0, 0, 1, 1, 4, 2, 5, 3]
    fields = [{"RunId": k % 2, "time": time} for k, time in enumerate(times)]
    trees = [bm.MergeTree([-1, 0], [0, peak], fields=its) for peak, its in zip(peaks, fields)]
    found = bm.key_frames(trees, 5)
    assert found.frames.tolist() == [0, 1, 3, 6, 7]
    assert found.between[[2, 3, 5]].tolist() == [[0, 6], [3, 3], [3, 7]]
    assert found.errors == pytest.approx([0, 0, 0, 0, 0, 2, 0, 0], abs=1e-9)
    with pytest.raises(bm.InputError, match="Ask for 4 to 8"):
        bm.key_frames(trees, 3)
    with pytest.raises(bm.InputError, match="rising within each run"):
        bm.key_frames(trees, 5, times=[0] * 8)
