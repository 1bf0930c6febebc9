"""Estimates of a job's time, and the threshold that shortens it."""

import numpy as np
import pytest

import branchmapping as bm
from branchmapping.distances.comparison import Comparison
from branchmapping.distances.planning import estimate_seconds, threshold_for_seconds


@pytest.fixture(scope="module")
def trees():
    return bm.read(list(np.random.default_rng(0).random((4, 30, 30))))


@pytest.mark.parametrize("method", bm.METHODS)
def test_an_estimate_adds_up_over_the_pairs(trees, method):
    how = Comparison(method, engine="numpy")
    pairs = [(0, 1), (0, 2), (1, 2)]
    matrix, mappings = estimate_seconds(trees[:3], how), estimate_seconds(trees, how, matrix=False, pairs=pairs)
    assert 0 < matrix == pytest.approx(sum(estimate_seconds([trees[a], trees[b]], how) for a, b in pairs))
    assert 0 < mappings == pytest.approx(estimate_seconds(trees[:3], how, pairs=pairs) - matrix)
    assert estimate_seconds(trees[:3], how, threads=8) == matrix  # NumPy runs on one thread


def test_the_advised_threshold_is_the_least_that_is_quick_enough(trees):
    how = Comparison(engine="numpy")
    at_20 = estimate_seconds([tree.simplified(20) for tree in trees], how)
    assert threshold_for_seconds(trees, how, at_20) == 20
    assert threshold_for_seconds(trees, how, 0.999 * at_20) == 50
    assert threshold_for_seconds(trees, how, 0) is None


@pytest.mark.parametrize("limits", [{"max_features": 10}, {"absolute_threshold": 0.6}])
def test_the_advice_counts_the_other_thresholds(trees, limits):
    how, simpler = Comparison(engine="numpy"), [tree.simplified(**limits) for tree in trees]
    assert threshold_for_seconds(simpler, how, estimate_seconds(simpler, how)) == 0.01
