"""Look-ahead for branch and path mappings."""

import functools
import json
import re

import lookahead_references as slow
import numpy as np
import pytest
from written_trees import exactly, seeded_pairs, written

import branchmapping as bm
import references
from branchmapping.distances.comparison import Comparison
from branchmapping.distances.pairwise import best_matching
from branchmapping.distances.solvers.branch_lookahead.solver import BranchLookaheadSolver
from branchmapping.distances.solvers.collapses.solver import LookaheadSolver
from references import Tree, cost_function
from sample_data.public import PUBLIC, public_trees
from support import ENGINES, needs_public_data, random_tree, shuffled

VARIANTS = [
    ("branch", "wasserstein2", True),
    ("branch", "wasserstein1", False),
    ("path", None, True),
    ("path", None, False),
]
every_engine = pytest.mark.parametrize("engine", ENGINES)
every_variant = pytest.mark.parametrize("how", VARIANTS, ids=str)


def low_saddles(tree):
    """The tree with its inner arcs shrunk, so that moves pay."""
    tree, value = Tree(tree), {}
    for n in sorted(tree.nodes, key=lambda n: len(tree.ancestors(n))):
        rise = tree.value[n] - tree.value[tree.parent[n]]
        value[n] = 0 if n == tree.root else value[tree.parent[n]] + rise * (0.125 if tree.children[n] else 1)
    return bm.MergeTree(tree.parent, [value[n] for n in tree.nodes])


@functools.cache
def small_pairs():
    return [*seeded_pairs(9, 1, 5), *(tuple(map(low_saddles, pair)) for pair in seeded_pairs(15, 4, 6))]


@functools.cache
def brute_force(how, lookahead):
    method, cost, squared = how
    if method == "path":
        return [slow.path(Tree(a), Tree(b), squared, lookahead) for a, b in small_pairs()]
    return [slow.branch(Tree(a), Tree(b), cost_function(cost), squared, lookahead) for a, b in small_pairs()]


def replayed(tree, edits, moves, method):
    """The tree after its moves, with the pulled saddles cut out, and what each move costs before squaring."""
    tree, prices = Tree(tree), []
    for saddle, onto in moves:
        feet = len(tree.children[saddle]) - 1 if method == "branch" else 1
        prices.append((feet, tree.value[saddle] - tree.value[onto]))
        assert onto in tree.ancestors(saddle)[1:]
    if method == "branch":
        target = dict(moves)
        tree.parent = [target.get(parent, parent) for parent in tree.parent]
    covered = [node for upper, lower in edits for node in tree.path(upper, lower)[1:]]
    assert sorted([*covered, *(saddle for saddle, _ in moves), tree.root]) == list(tree.nodes)
    return tree, prices


def check_edits(trees, matching, how):
    """Every arc is in one edit at the stated cost, and a branch mapping is one of the trees after their moves."""
    method, cost, squared = how
    exponent, cost, is_move = 1 + squared, cost_function(cost or "persistence"), matching.operations == "move"
    after, prices = [], []
    for tree, ends, listed in zip(trees, np.hsplit(matching.edits, 2), (matching.branches_a, matching.branches_b)):
        tree, its_prices = replayed(tree, listed.tolist(), ends[is_move & (ends[:, 0] >= 0)].tolist(), method)
        after.append(tree)
        prices += [feet * drop**exponent for feet, drop in its_prices]
    rows = [
        [tree.path(*ends) if ends[0] >= 0 else None for tree, ends in zip(after, (row[:2], row[2:]))]
        for row in matching.edits[~is_move].tolist()
    ]
    a, b = after
    costs = [cost(a.ends(x), y and b.ends(y)) if x else cost(b.ends(y), None) for x, y in rows]
    assert matching.costs == exactly([value**exponent for value in costs] + prices)
    if method == "branch":
        branches = ([row[side] for row in rows if row[side]] for side in (0, 1))
        assert references.is_branch_mapping([tuple(row) for row in rows if all(row)], a, b, *branches)


@every_engine
@every_variant
@pytest.mark.parametrize("lookahead", [1, 2])
def test_distances_and_matchings_follow_the_definition(engine, how, lookahead):
    moves = 0
    for pair, truth in zip(small_pairs(), brute_force(how, lookahead)):
        assert bm.distance(*pair, *how, lookahead=lookahead, engine=engine) == exactly(truth)
        matching = bm.match(*pair, *how, lookahead=lookahead, engine=engine)
        assert matching.distance == exactly(truth)
        check_edits(pair, matching, how)
        moves += matching.move_count
    assert moves > 10


@every_variant
def test_the_brute_force_without_lookahead_is_the_plain_distance(how):
    assert [bm.distance(*pair, *how) for pair in small_pairs()] == exactly(brute_force(how, 0))


@every_engine
@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ("0:3(12,9(12,11))", "0:3(12,12)", [2, 2, 2]),
        ("0:10(11(51,41),30)", "0:10(11(51,31),40)", [20, 2, 2]),
        ("0:10(11(51,41),30)", "0:10(50,40,30)", [41, 1, 1]),
        ("0:10(11(12(92,72),51),30)", "0:10(11(12(32,52),71),90)", [120, 44, 4]),
        ("0:1(20,6(11,7))", "0:20", [11, 11, 11]),
    ],
)
def test_known_path_distances(engine, a, b, expected):
    trees = written(a), written(b)
    found = [bm.distance(*trees, "path", None, False, lookahead=h, engine=engine if h else "numpy") for h in range(3)]
    assert found == expected


def test_a_swap_of_saddles_is_two_moves():
    matching = bm.match(written("0:10(11(51,41),30)"), written("0:10(11(51,30),41)"), lookahead=1)
    assert matching.operations.tolist() == ["match"] * 3 + ["move"] * 2
    assert matching.edits[3:].tolist() == [[2, 1, -1, -1], [-1, -1, 2, 1]]
    assert matching.costs.tolist() == [0, 0, 0, 1, 1]
    assert sorted(matching.leaf_pairs.tolist()) == [[3, 3], [4, 5], [5, 4]]


def test_unbounded_it_is_the_unconstrained_edit_distance():
    deep = written("0:1(2(3(9,5),8),12)"), written("0:1(2(3(14,9),3.5),7)")
    for a, b in [deep, *seeded_pairs(6, 1, 4), *(map(low_saddles, pair) for pair in seeded_pairs(9, 4, 4))]:
        found = [bm.distance(a, b, "path", squared=False, lookahead=-1, engine=engine) for engine in ENGINES]
        assert found == exactly([slow.unconstrained(Tree(a), Tree(b))] * len(ENGINES))


@every_variant
def test_larger_trees_are_symmetric_and_never_farther_with_more_lookahead(how):
    trees = [low_saddles(tree) for pair in seeded_pairs(3, 12, 16) for tree in pair]
    before = bm.distance_matrix(trees, *how)
    for lookahead in 1, 2, 3:
        matrix = bm.distance_matrix(trees, *how, lookahead=lookahead, engine="numpy")
        assert bm.distance_matrix(trees[::-1], *how, lookahead=lookahead, engine=ENGINES[-1])[::-1, ::-1] == exactly(
            matrix
        )
        assert (matrix <= before * (1 + 1e-12)).all()
        assert (matrix < 0.999 * before).any()
        matching = bm.match(*trees[2:4], *how, lookahead=lookahead)
        assert matching.distance == exactly(matrix[2, 3])
        check_edits(trees[2:4], matching, how)
        before = matrix


@pytest.mark.parametrize("how", VARIANTS[:2], ids=str)
def test_pruning_changes_nothing_on_the_trees_of_fields(how, monkeypatch):
    trees = bm.read(list(np.random.default_rng(6).random((4, 13, 13)) ** 3))
    pruned = [bm.distance_matrix(trees, *how, lookahead=2, engine=engine) for engine in ENGINES]
    monkeypatch.setattr(BranchLookaheadSolver, "reach", LookaheadSolver.reach)
    monkeypatch.setattr("branchmapping.distances.solvers.collapses.numpy_form.NARROW", 99)
    assert np.array(pruned) == exactly(
        np.array([bm.distance_matrix(trees, *how, lookahead=2, engine="numpy")] * len(ENGINES))
    )
    assert (pruned[0] < bm.distance_matrix(trees, *how, engine="numpy")).any()


@every_engine
@every_variant
def test_saddles_of_high_degree(engine, how):
    """A tree whose one inner arc is contracted is a star, so both ways to compare it with a star are known."""
    rng = np.random.default_rng(1)
    for count in 6, 10, 15:
        peaks = 5 + rng.random((2, count))
        star, other = (bm.MergeTree([-1, 0] + [1] * count, [0, 1, *its]) for its in peaks)
        raised = peaks[0] + (np.arange(count) < 3) * (0.01 if how[0] == "path" else 0)
        nested = bm.MergeTree([-1, 0] + [count + 2] * 3 + [1] * (count - 2), [0, 1, *raised, 1.01])
        exponent, feet = 1 + how[2], 2 if how[0] == "branch" else 1
        expected = bm.distance(star, other, *how) ** exponent + feet * 0.01**exponent
        assert bm.distance(nested, other, *how, lookahead=1, engine=engine) ** exponent == exactly(expected)
        assert bm.match(other, nested, *how, lookahead=1, engine=engine).costs.sum() == exactly(expected)


@every_variant
def test_ties_break_alike_and_a_tree_matches_itself(how):
    rng = np.random.default_rng(4)
    for k in range(6):
        a, b = (low_saddles(random_tree(rng, 8, ties=True, multi=k % 3 / 3)) for _ in "ab")
        a, b = (bm.MergeTree(t.parent, t.value / 10, rng.random((len(t.parent), 2))) for t in (a, b))
        first = bm.match(a, b, *how, lookahead=2, engine="numpy").edits
        (a2, old_a), (b2, old_b) = shuffled(a, rng), shuffled(b, rng)
        edits = bm.match(a2, b2, *how, lookahead=2, engine=ENGINES[-1]).edits
        renamed = np.hstack([np.append(old_a, -1)[edits[:, :2]], np.append(old_b, -1)[edits[:, 2:]]])
        assert renamed.tolist() == first.tolist()
        assert [bm.distance(a, a2, *how, lookahead=2, engine=engine) for engine in ENGINES] == [0] * len(ENGINES)


@every_engine
@every_variant
def test_an_extra_cost_steers_the_leaves(engine, how):
    a, b = written("0:10(11(51,50),49)"), written("0:10(11(51,50),49)")
    wanted = np.array([2, 1, 0])
    extra = np.where(np.arange(3) == wanted[:, None], 0.0, 1e6)
    matching = best_matching(a, b, Comparison(*how, lookahead=1, engine=engine), extra)
    expected = zip(a.normal.leaf_source.tolist(), b.normal.leaf_source[wanted].tolist())
    assert sorted(map(tuple, matching.leaf_pairs.tolist())) == sorted(expected)
    assert 0 < matching.distance < 10


@needs_public_data
@every_engine
def test_ttks_path_distances(engine):
    for key, recorded in json.loads((PUBLIC / "ttk_path_lookahead.json").read_text()).items():
        name, lookahead = key.split(" h=")
        ours = bm.distance_matrix(
            public_trees(name)[0][:30], "path", None, False, lookahead=int(lookahead), engine=engine
        )
        np.testing.assert_allclose(ours, recorded["matrix"], rtol=1e-5, err_msg=key)


@pytest.mark.parametrize("lookahead", [5, -1])
def test_too_many_collapses_are_refused_with_a_lookahead_that_fits(lookahead):
    nodes = np.arange(64)
    balanced = bm.MergeTree(np.append(-1, nodes[1:] // 2), nodes, name="bushy")
    small = written("0:1(5,2(6,7))")
    with pytest.raises(bm.InputError, match=r"too many collapses of saddles in member 1 \('bushy'\)") as refusal:
        bm.distance(small, balanced, lookahead=lookahead)
    fitting = int(re.search(r"Choose lookahead=(\d+)", str(refusal.value))[1])
    assert bm.distance(small, balanced, lookahead=fitting) <= bm.distance(small, balanced) * (1 + 1e-12)
    with pytest.raises(bm.InputError, match="too many collapses"):
        bm.distance(small, balanced, lookahead=fitting + 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lookahead": 1, "method": "wasserstein"}, "choose 'branch' or 'path'"),
        ({"lookahead": 1, "squared": False}, "cost='wasserstein1' with squared off"),
        ({"lookahead": 1, "cost": lambda a, b: 1.0}, "a cost that is a sum"),
        *(({"lookahead": bad}, "-1 for unbounded") for bad in (-2, 1.5, "2", None, True, np.inf)),
    ],
)
def test_what_does_not_apply_is_refused(options, message):
    with pytest.raises(bm.InputError, match=message):
        bm.distance(*small_pairs()[0], **options)


def test_caches_checkpoints_and_the_combined_matrix_know_the_lookahead(tmp_path):
    trees, cache = [written("0:10(11(51,41),30)"), written("0:10(11(51,30),41)")], bm.MatrixCache()
    found = [bm.distance_matrix(trees, lookahead=h, cache=cache)[0, 1] for h in (0, 1, 0)]
    assert found == exactly([242**0.5, 2**0.5, 242**0.5])
    bm.distance_matrix(trees, lookahead=1, checkpoint=tmp_path / "pairs")
    for other in 0, 2:
        with pytest.raises(bm.InputError, match="other inputs or options"):
            bm.distance_matrix(trees, lookahead=other, checkpoint=tmp_path / "pairs")
    joins = [bm.MergeTree(tree.parent, -tree.value) for tree in trees]
    assert bm.combined_distance_matrix(trees, joins, lookahead=1)[0, 1] == exactly(2 * 2**0.5)
