"""The parts of tracking by position, each against a slow reference."""

import itertools

import numpy as np
import pytest

from branchmapping.distances.assignment.dense import assign
from branchmapping.distances.assignment.sparse import heaviest_matching
from branchmapping.tracking.motion.kriging import krige
from branchmapping.tracking.neighbours import Points, nearest
from branchmapping.tracking.pairs import Pairs, probabilities


@pytest.mark.parametrize("ties", [False, True])
def test_the_sparse_assignment_gains_as_much_as_the_dense_one(ties):
    rng = np.random.default_rng(0)
    for _ in range(60):
        shape = rng.integers(1, 14, 2)
        gains = rng.integers(-1, 4, shape) * 1.0 if ties else rng.normal(1, 1, shape)
        allowed = rng.random(shape) < rng.random()
        rows, columns = np.nonzero(allowed)
        chosen = heaviest_matching(rows, columns, gains[allowed])
        assert len(set(rows[chosen])) == len(set(columns[chosen])) == len(chosen)
        partner = assign(np.where(allowed, -gains, np.inf), np.zeros(shape[0]), np.zeros(shape[1]))
        assert gains[allowed][chosen].sum() == pytest.approx(gains[np.arange(shape[0]), partner][partner >= 0].sum())


@pytest.mark.parametrize("axes", [1, 2, 3, 4])
@pytest.mark.parametrize("layout", ["even", "clustered", "thin", "periodic", "coincident"])
def test_nearest_neighbours_are_those_of_a_full_search(axes, layout):
    rng = np.random.default_rng(axes)
    place, period = rng.random((axes, 900)), np.zeros(axes, np.float32)
    if layout == "clustered":
        place[:, :700] = 0.3 + 0.003 * place[:, :700]
    place[-1] *= 1e-3 if layout == "thin" else 1
    place = np.round(2 * place) if layout == "coincident" else place
    period[::2] = layout == "periodic"
    points = Points(
        place.astype(np.float32), rng.choice([0, 0, 0, 2, 3], 900, p=[0.3, 0.3, 0.3, 0.097, 0.003]), np.arange(900) // 2
    )
    asked = np.hstack([place[:, ::9], rng.uniform(-1, 2, (axes, 50))]).astype(np.float32)
    queries = Points(asked, rng.integers(0, 5, 150), np.arange(150) * 9 // 2)
    moves = points.place.T[None] - asked.T[:, None]
    gaps = np.linalg.norm(moves - period * np.rint(moves), axis=2)
    gaps[(queries.group[:, None] != points.group) | (queries.owner[:, None] == points.owner)] = np.inf
    found = nearest(points, queries, 5, period).T
    assert np.where(found < 0, np.inf, np.take_along_axis(gaps, found, 1)) == pytest.approx(
        np.sort(gaps)[:, :5], rel=1e-4, abs=1e-6
    )
    assert all(len(set(row[row >= 0])) == (row >= 0).sum() for row in found)


def test_kriging_follows_its_formula():
    rng = np.random.default_rng(0)
    offsets, values, noise = rng.normal(size=(3, 6, 4)), rng.normal(size=(2, 6, 4)), rng.uniform(0.01, 1, (6, 4))
    estimate = krige(offsets, values, noise)
    for k in range(4):
        at = offsets[:, :, k].T
        inverse = np.linalg.inv(1 / (1 + ((at[:, None] - at) ** 2).sum(axis=2)) + np.diag(noise[:, k]))
        toward = 1 / (1 + (at**2).sum(axis=1))
        assert estimate.value[:, k] == pytest.approx(values[:, :, k] @ inverse @ toward)
        assert estimate.variance[k] == pytest.approx(1 - toward @ inverse @ toward)
        assert estimate.roughness[k] == pytest.approx(np.trace(values[:, :, k] @ inverse @ values[:, :, k].T))


def test_probabilities_are_exact_where_the_pairs_form_no_cycle():
    odds = Pairs(np.array([0, 0, 1, 1, 2, 3]), np.array([5, 6, 6, 7, 7, 7]), np.array([3, 8, 0.5, 20, 4, 1.0]))
    sets = [np.array(s) for s in itertools.product([False, True], repeat=6)]
    sets = [s for s in sets if len(set(odds.a[s])) == len(set(odds.b[s])) == s.sum()]
    assert probabilities(odds) == pytest.approx(np.average(sets, 0, [odds.weight[s].prod() for s in sets]))
