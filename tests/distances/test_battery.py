"""One seeded battery that holds every engine and method to the references."""

import functools
import json

import numpy as np
import pytest

import branchmapping as bm
import references
from references import Tree, cost_function
from sample_data.public import options_of, public_trees
from support import ENGINES, SYNTHETIC, needs_public_data, random_tree, shuffled

every_engine = pytest.mark.parametrize("engine", ENGINES)
every_cost = pytest.mark.parametrize("cost", bm.COSTS)
plain_and_squared = pytest.mark.parametrize("squared", [False, True])
METHODS = ("branch", "fixed_branch", "constrained", "wasserstein", "diagram", "path")
every_method = pytest.mark.parametrize("method", METHODS)


@functools.cache
def random_pairs(count, fewest, most, ties=True):
    rng = np.random.default_rng([count, most])
    shapes = [{"ties": ties and k % 2 == 1, "multi": (0, 0.3, 0.7)[k % 3]} for k in range(count)]
    return [[random_tree(rng, rng.integers(fewest, most + 1), **shape) for _ in "ab"] for shape in shapes]


@functools.cache
def expected(reference, size, cost, squared):
    return [reference(Tree(a), Tree(b), cost_function(cost), squared) for a, b in random_pairs(*size)]


def close(value):
    return pytest.approx(value, rel=1e-10, abs=1e-12)


def check_branch_mapping(a, b, matching, cost, squared):
    """The edits are two decompositions and a mapping as in Definition 2, at the stated costs."""
    a, b = Tree(a), Tree(b)
    rows = [
        (a.path(leaf_a, saddle_a) if leaf_a >= 0 else None, b.path(leaf_b, saddle_b) if leaf_b >= 0 else None)
        for leaf_a, saddle_a, leaf_b, saddle_b in matching.edits.tolist()
    ]
    branches = [[row[side] for row in rows if row[side]] for side in (0, 1)]
    for tree, its, listed in zip((a, b), branches, (matching.branches_a, matching.branches_b)):
        assert listed.tolist() == [[branch[-1], branch[0]] for branch in its]
        assert sorted(node for branch in its for node in branch[1:]) == [n for n in tree.nodes if n != tree.root]
        assert not any(tree.children[branch[-1]] for branch in its)
    assert references.is_branch_mapping([row for row in rows if all(row)], a, b, *branches)
    costs = [cost(a.ends(x), y and b.ends(y)) if x else cost(b.ends(y), None) for x, y in rows]
    assert matching.costs == close(np.array(costs) ** (2 if squared else 1))


TINY, SMALL = (24, 1, 4), (18, 5, 11)


@every_cost
@plain_and_squared
def test_algorithm_1_agrees_with_the_definition(cost, squared):
    assert expected(references.algorithm_1, TINY, cost, squared) == close(
        expected(references.branch, TINY, cost, squared)
    )


@pytest.mark.parametrize("engine", [*ENGINES, "function"])
@every_cost
@plain_and_squared
@pytest.mark.parametrize(("reference", "size"), [(references.branch, TINY), (references.algorithm_1, SMALL)])
def test_distances_and_matchings_are_optimal(engine, cost, squared, reference, size):
    options = {"cost": cost_function(cost)} if engine == "function" else {"cost": cost, "engine": engine}
    for (a, b), truth in zip(random_pairs(*size), expected(reference, size, cost, squared)):
        assert bm.distance(a, b, squared=squared, **options) == close(truth)
        matching = bm.match(a, b, squared=squared, **options)
        assert matching.distance == close(truth)
        assert matching.costs.sum() == close(truth**2 if squared else truth)
        check_branch_mapping(a, b, matching, cost_function(cost), squared)


@every_engine
@plain_and_squared
@pytest.mark.parametrize(
    ("method", "cost", "size"),
    [
        *((m, c, (18, 1, 5, False)) for m in ("fixed_branch", "wasserstein", "diagram") for c in bm.COSTS),
        *(("constrained", cost, (12, 1, 3, False)) for cost in ("wasserstein2", "linf", "overhang")),
        ("path", "persistence", (24, 1, 4)),
    ],
)
def test_other_methods_follow_their_definitions(engine, squared, method, cost, size):
    for (a, b), truth in zip(random_pairs(*size), expected(getattr(references, method), size, cost, squared)):
        assert bm.distance(a, b, method, cost, squared, engine=engine) == close(truth)
        matching = bm.match(a, b, method, cost, squared, engine=engine)
        assert matching.distance == close(truth)
        if method == "fixed_branch":
            check_branch_mapping(a, b, matching, cost_function(cost), squared)


@every_engine
def test_normalized_wasserstein_follows_its_definition(engine):
    for a, b in random_pairs(18, 1, 5, False):
        truth = references.wasserstein(Tree(a), Tree(b), cost_function("wasserstein2"), True, normalized=True)
        assert bm.distance(a, b, "wasserstein", normalized=True, engine=engine) == close(truth)
        assert bm.match(a, b, "wasserstein", normalized=True, engine=engine).distance == close(truth)


@every_engine
@every_method
def test_matchings_of_larger_trees_attain_the_distance(engine, method):
    for a, b in random_pairs(6, 20, 30):
        matching = bm.match(a, b, method, engine=engine)
        assert matching.distance == close(bm.distance(a, b, method, engine=engine))
        for side, tree in enumerate((a, b)):
            matched = matching.leaf_pairs[:, side].tolist()
            assert len(set(matched)) == len(matched)
            assert set(matched) <= set(tree.leaves)


@plain_and_squared
def test_search_spaces_order_the_methods(squared):
    for a, b in random_pairs(18, 3, 12, False):
        d = {m: bm.distance(a, b, m, squared=squared) * (1 + 1e-12) for m in METHODS if m != "path"}
        slack = 1 + 1e-11
        assert d["branch"] <= d["fixed_branch"] * slack
        assert d["diagram"] <= d["wasserstein"] * slack <= d["fixed_branch"] * slack**2
        if max(a.normal.degree.max(), b.normal.degree.max()) == 2:
            # Both ends of each branch pay.
            assert d["constrained"] / (2**0.5 if squared else 2) <= d["fixed_branch"] * slack


@every_engine
@every_cost
@plain_and_squared
def test_a_matrix_holds_the_distances_of_algorithm_1(engine, cost, squared):
    rng = np.random.default_rng(5)
    trees = [random_tree(rng, rng.integers(1, 6), ties=k % 2 == 1, multi=k % 3 / 2.5) for k in range(27)]
    matrix = bm.distance_matrix(trees, cost=cost, squared=squared, engine=engine)
    assert (matrix == matrix.T).all()
    assert not matrix.diagonal().any()
    for i, j in zip(*np.triu_indices(len(trees), 1)):
        truth = references.algorithm_1(Tree(trees[i]), Tree(trees[j]), cost_function(cost), squared)
        assert matrix[i, j] == close(truth)


@every_engine
@pytest.mark.parametrize(("cost", "squared"), [("wasserstein2", True), ("wasserstein1", False), ("linf", True)])
def test_saddles_of_high_degree(engine, cost, squared):
    rng = np.random.default_rng(2)
    for _ in range(4):
        a, b = (random_tree(rng, rng.integers(40, 60), multi=0.96) for _ in "ab")
        quartic = bm.distance(a, b, cost=cost_function(cost), squared=squared)
        assert bm.distance(a, b, cost=cost, squared=squared, engine=engine) == close(quartic)
        assert bm.match(a, b, cost=cost, squared=squared, engine=engine).distance == close(quartic)


@every_engine
@every_method
def test_a_tree_is_at_distance_zero_from_itself(engine, method):
    rng = np.random.default_rng(3)
    for multi in 0, 0.5, 0.95:
        tree = random_tree(rng, 40, multi=multi)
        assert bm.distance(tree, shuffled(tree, rng)[0], method, engine=engine) == 0


@pytest.mark.parametrize(
    "options",
    [{"cost": cost, "squared": squared} for cost in bm.COSTS for squared in (False, True)]
    + [{"method": method} for method in METHODS[1:]],
    ids=str,
)
def test_ties_break_alike_whatever_the_node_order_and_engine(options):
    rng = np.random.default_rng(4)
    for k in range(12):
        # Tenths tie only up to rounding. Positions tell twins apart.
        a, b = (random_tree(rng, 9, ties=True, multi=k % 3 / 3) for _ in "ab")
        a, b = (bm.MergeTree(t.parent, t.value / 10, rng.random((len(t.parent), 2))) for t in (a, b))
        first = bm.match(a, b, engine="numpy", **options).edits
        for engine in ENGINES:
            (a2, old_a), (b2, old_b) = shuffled(a, rng), shuffled(b, rng)
            edits = bm.match(a2, b2, engine=engine, **options).edits
            renamed = np.hstack([np.append(old_a, -1)[edits[:, :2]], np.append(old_b, -1)[edits[:, 2:]]])
            assert renamed.tolist() == first.tolist()


@every_engine
def test_the_papers_example_breaks_the_triangle_inequality(engine):
    trees = [bm.MergeTree([-1, 0, 1, 1], v) for v in ([0, 3, 10, 6], [0, 5, 10, 8], [0, 6, 11, 8])]
    matrix = bm.distance_matrix(trees, cost="birth_persistence", squared=False, engine=engine)
    assert (matrix[0, 1], matrix[1, 2], matrix[0, 2]) == (2, 1, 5)


@every_engine
@pytest.mark.parametrize("scale", [-1, 1e35, 1e-30])
@every_cost
def test_distances_scale_with_the_values(engine, scale, cost):
    for pair, truth in zip(random_pairs(*TINY), expected(references.branch, TINY, cost, True)):
        a, b = (bm.MergeTree(tree.parent, tree.value * scale) for tree in pair)
        assert bm.distance(a, b, cost=cost, engine=engine) / abs(scale) == pytest.approx(truth, abs=1e-7)


@every_engine
def test_depth_has_no_limit(engine):
    teeth = 1200
    parent = [-1, *range(teeth), *range(1, teeth + 1), teeth]
    value = np.array([*range(teeth + 1), *(np.arange(teeth) + 3.0), 2 * teeth])
    a, b = bm.MergeTree(parent, value), bm.MergeTree(parent, np.append(value[:-1], 2 * teeth + 0.25))
    assert bm.distance(a, b, engine=engine) == 0.25
    assert len(bm.match(a, b, engine=engine).leaf_pairs) == teeth + 1


@every_engine
def test_ttks_matrices_of_the_sample_data(engine):
    trees = bm.read(SYNTHETIC / "ftm_split.vtm")
    for key, recorded in json.loads((SYNTHETIC / "expected.json").read_text()).items():
        np.testing.assert_allclose(bm.distance_matrix(trees, engine=engine, **options_of(key)), recorded, rtol=1e-5)


@needs_public_data
@every_engine
@pytest.mark.parametrize("name", ["small", "medium", "large", "isabel_3pct"])
def test_ttks_matrices_of_public_trees(engine, name):
    trees, matrices = public_trees(name)
    for key, recorded in matrices.items():
        ours = bm.distance_matrix(trees[:30], engine=engine, **options_of(key))
        np.testing.assert_allclose(ours, recorded, rtol=1e-5, err_msg=key)
