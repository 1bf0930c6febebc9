"""What the solvers do that small trees do not reach: memory, spans of rows, long lists and engines."""

import tracemalloc

import numpy as np
import pytest

import branchmapping as bm
from branchmapping.distances.assignment import dense
from branchmapping.distances.comparison import Comparison
from branchmapping.distances.pairwise import best_matching
from branchmapping.distances.planning import plan
from branchmapping.distances.solvers import spans
from branchmapping.distances.solvers.candidates import solver as candidates
from branchmapping.distances.solvers.sum_form import solver as sum_form
from branchmapping.runtime.engines import Entry
from references import cost_function
from support import ENGINES, random_tree

every_engine = pytest.mark.parametrize("engine", ENGINES)
needs_numba = pytest.mark.skipif("numba" not in ENGINES, reason="needs Numba")


def comb(rng, teeth):
    """Short teeth along a tall spine, as noise on a slope makes them."""
    spine = np.cumsum(rng.random(teeth + 2))
    value = [*spine, *(spine[1:-1] + 2 * rng.random(teeth) + 0.1)]
    return bm.MergeTree([-1, *range(teeth + 1), *range(1, teeth + 1)], value)


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def short_spans(monkeypatch, rows, parts):
    for solver in sum_form, candidates:
        monkeypatch.setattr(solver, "span_length", lambda affordable_rows: rows)
    monkeypatch.setattr(spans, "_MOST_PARTS", parts)


@every_engine
@pytest.mark.parametrize("multi", [0, 0.3, 0.9])
@pytest.mark.parametrize("options", [{}, {"cost": "linf"}, {"method": "path"}], ids=str)
def test_recomputed_rows_give_the_edits_of_the_whole_table(monkeypatch, engine, multi, options):
    rng = np.random.default_rng(1)
    a, b = (random_tree(rng, 18, ties=True, multi=multi) for _ in "ab")
    comparison, steering = Comparison(engine=engine, **options), rng.random((len(a.leaves), len(b.leaves))) * 9
    whole = [best_matching(a, b, comparison, leaf_cost) for leaf_cost in (None, steering)]
    assert whole[0].edits.tolist() != whole[1].edits.tolist()
    short_spans(monkeypatch, rows=4, parts=3)
    for expected, leaf_cost in zip(whole, (None, steering)):
        assert best_matching(a, b, comparison, leaf_cost).edits.tolist() == expected.edits.tolist()
    matrix = bm.distance_matrix([a, b, a], engine=engine, **options)
    assert matrix[1] == pytest.approx([whole[0].distance, 0, whole[0].distance], rel=1e-12)


@needs_numba
def test_lists_that_outgrow_their_room_get_more(monkeypatch):
    rng = np.random.default_rng(7)
    a, b = comb(rng, 30), comb(rng, 40)
    expected = bm.match(a, b, squared=False, engine="numpy")
    short_spans(monkeypatch, rows=7, parts=4)
    monkeypatch.setattr(candidates, "_AMPLE_CAPACITY", 1)
    monkeypatch.setattr(candidates.CandidateSolver, "capacity", 1)
    assert bm.match(a, b, squared=False, engine="numba").edits.tolist() == expected.edits.tolist()


@every_engine
def test_a_matching_never_holds_the_table(monkeypatch, engine):
    rng = np.random.default_rng(2)
    a, b = comb(rng, 800), comb(rng, 800)
    bm.match(comb(rng, 3), b, engine=engine)
    short_spans(monkeypatch, rows=40, parts=40)
    solver, _ = plan([a, b], Comparison(engine=engine, memory_limit=0.008), for_mapping=True)
    assert peak_bytes(lambda: bm.match(a, b, engine=engine)) < solver.bytes_needed(True) < 8 * solver.largest_pair() / 2


@every_engine
@pytest.mark.parametrize("cost", ["wasserstein2", "linf", cost_function("shifting")])
def test_subtree_totals_are_the_distances_of_the_subtrees(engine, cost):
    def subtree(form, top):
        nodes = np.arange(top + 1)
        for _ in nodes:
            nodes = nodes[(nodes == top) | np.isin(form.parent[nodes], nodes)]
        parent = np.searchsorted(nodes, form.parent[nodes[:-1]])
        return bm.MergeTree([*parent, len(nodes), -1], [*form.height[nodes], form.base[top]])

    rng = np.random.default_rng(3)
    a, b = (random_tree(rng, 5, multi=0.3) for _ in "ab")
    solver, _ = plan([a, b], Comparison(cost=cost, engine=engine), for_mapping=True)
    solver.prepare(1.0, for_mapping=True)
    for (n, m), total in np.ndenumerate(solver.subtree_totals(np.zeros(1, np.uint8))):
        alone = bm.distance(subtree(a.normal, n), subtree(b.normal, m), cost=cost, engine="numpy")
        assert total == pytest.approx(alone**2, rel=1e-10)


@needs_numba
@pytest.mark.parametrize("cost", bm.COSTS)
@pytest.mark.parametrize("squared", [False, True])
def test_long_lists_and_many_chunks_agree_with_numpy(monkeypatch, cost, squared):
    rng = np.random.default_rng(4)
    trees = [comb(rng, 30), comb(rng, 25), random_tree(rng, 30, ties=True, multi=0.2)]
    trees.append(bm.MergeTree(trees[0].parent, np.ceil(trees[0].value)))
    expected = bm.distance_matrix(trees, cost=cost, squared=squared, engine="numpy")
    for entry in candidates._SHALLOW, candidates._CANDIDATES:
        monkeypatch.setattr(candidates.CandidateSolver, "_entry", lambda *_, entry=entry: entry)
        np.testing.assert_allclose(
            bm.distance_matrix(trees, cost=cost, squared=squared, engine="numba"), expected, 1e-12
        )


@needs_numba
@pytest.mark.parametrize("options", [*({"cost": cost} for cost in bm.COSTS), {"method": "path"}], ids=str)
@pytest.mark.parametrize("squared", [False, True])
def test_the_bounds_drop_no_optimal_mapping(monkeypatch, options, squared):
    """NumPy uses no bounds. They are tightest on trees that nearly agree, and rounded most far from zero."""
    rng = np.random.default_rng(10)
    trees = [random_tree(rng, 1 + k, ties=k % 3 == 0, multi=0.3 * (k % 4 == 0)) for k in range(12)] + [comb(rng, 12)]
    for tree, factor, shift in zip(trees[::-2], (1, 1.01, 1, 1, 1e-3), (0, 0, 3, 1e6, 0)):
        trees.append(bm.MergeTree(tree.parent, factor * tree.value + shift))
    monkeypatch.setattr(candidates.CandidateSolver, "_entry", lambda *_: candidates._CANDIDATES)
    matrices = [bm.distance_matrix(trees, squared=squared, engine=engine, **options) for engine in ENGINES]
    np.testing.assert_allclose(*matrices, rtol=1e-9)
    for a, b in zip(trees, trees[3:]):
        np.testing.assert_array_equal(*(bm.match(a, b, squared=squared, engine=e, **options).edits for e in ENGINES))


@needs_numba
@pytest.mark.parametrize("compiled", ["shallow", "candidates"])
def test_the_memory_estimate_is_for_the_kernel_that_will_run(monkeypatch, compiled):
    rng = np.random.default_rng(5)
    trees = [random_tree(rng, 40, multi=0.3) for _ in "ab"]
    for engine in ENGINES:
        bm.distance(*trees, cost="linf", engine=engine)
    monkeypatch.setattr(Entry, "is_worthwhile", lambda entry, *_, **__: entry.name in (compiled, "prepare_forest"))
    solver, _ = plan(trees, Comparison(cost="linf"), for_mapping=False)
    needed = solver.bytes_needed(for_mapping=False)
    assert needed / 8 < peak_bytes(lambda: bm.distance(*trees, cost="linf")) < 1.5 * needed


@pytest.mark.parametrize("method", ["branch", "fixed_branch", "constrained", "wasserstein", "diagram", "path"])
def test_assignments_follow_the_calls_engine(monkeypatch, method):
    def refuse(entry, compiled):
        assert not compiled, entry.name
        return get(entry, compiled)

    get = Entry.get
    monkeypatch.setenv("BRANCHMAPPING_ENGINE", "numba")
    monkeypatch.setattr(Entry, "get", refuse)
    rng = np.random.default_rng(6)
    a, b = (bm.MergeTree([-1, 0, *[1] * 25], [0, 1, *(2 + rng.random(25))]) for _ in "ab")
    assert len(bm.match(a, b, method, engine="numpy").leaf_pairs) == 25
    assert sorted(dense.assign(rng.random((25, 25)), np.ones(25), np.ones(25), engine="numpy")) == list(range(25))


@every_engine
@pytest.mark.parametrize(("cost", "squared"), [("wasserstein2", True), ("wasserstein1", False)])
def test_many_saddles_of_three_and_four_children(engine, cost, squared):
    rng = np.random.default_rng(8)
    trees = [random_tree(rng, 16, ties=k == 2, multi=0.5) for k in range(3)]
    expected = bm.distance_matrix(trees, cost=cost_function(cost), squared=squared)
    np.testing.assert_allclose(bm.distance_matrix(trees, cost=cost, squared=squared, engine=engine), expected, 1e-12)


@needs_numba
@pytest.mark.parametrize(("cost", "squared"), [("wasserstein2", False), ("persistence", True), ("linf", True)])
def test_crowded_lists_agree_with_numpy(monkeypatch, cost, squared):
    rng = np.random.default_rng(9)
    noise = [comb(rng, 110), comb(rng, 12)]
    # The far root stretches the range of d, so that nearly all saddles fall between two of its samples.
    a, b = (bm.MergeTree(tree.parent, np.append(-3000.0 * k, tree.value[1:])) for k, tree in enumerate(noise, 1))
    monkeypatch.setattr(candidates.CandidateSolver, "_entry", lambda *_: candidates._CANDIDATES)
    totals = []
    for engine in ENGINES:
        solver, _ = plan([a, b], Comparison(cost=cost, squared=squared, engine=engine), for_mapping=True)
        solver.prepare(1.0, for_mapping=True)
        totals.append(solver.subtree_totals(np.zeros(1, np.uint8)))
    np.testing.assert_allclose(*totals, rtol=1e-11)
