"""The costliest edit, against all decompositions and mappings."""

import functools
import itertools
import re

import numpy as np
import pytest
from written_trees import exactly, seeded_pairs, written

import branchmapping as bm
from branchmapping.distances.comparison import Comparison
from branchmapping.distances.pairwise import best_matching
from references import Tree, keeps_parents, partial_matchings
from support import ENGINES, shuffled

every_engine = pytest.mark.parametrize("engine", ENGINES)


def edit_costs(a, b, rows):
    def cost(x, y):
        if x and y:
            return max(abs(u - v) for u, v in zip(a.ends(x), b.ends(y)))
        leaf, saddle = a.ends(x) if x else b.ends(y)
        return (leaf - saddle) / 2

    return [cost(*row) for row in rows]


def brute_force(a, b):
    best = np.inf
    for in_a, in_b in itertools.product(a.decompositions(), b.decompositions()):
        for others in partial_matchings(in_a[1:], in_b[1:]):
            pairs = [(in_a[0], in_b[0]), *others]
            if keeps_parents(pairs, in_a, in_b):
                rows = pairs + [(x, None) for x in in_a if x not in dict(pairs)]
                rows += [(None, y) for y in in_b if y not in dict(pairs).values()]
                best = min(best, max(edit_costs(a, b, rows)))
    return best


def jittered(tree, rng):
    """Leaves that stand tall and differ a little, so that most must be matched."""
    is_leaf = np.isin(np.arange(len(tree.parent)), tree.leaves)
    return bm.MergeTree(tree.parent, np.where(is_leaf, 12 + 3 * rng.random(len(is_leaf)), tree.value / 4))


@functools.cache
def cases():
    rng = np.random.default_rng(0)
    pairs = [*seeded_pairs(12, 1, 4), *([jittered(tree, rng) for tree in pair] for pair in seeded_pairs(12, 4, 4))]
    pairs += [[jittered(tree, rng) for tree in pair] for pair in seeded_pairs(2, 5, 5)]
    return [(pair, brute_force(*map(Tree, pair))) for pair in pairs]


def check_edits(trees, matching, squared):
    a, b = map(Tree, trees)
    rows = [
        tuple(tree.path(*ends) if ends[0] >= 0 else None for tree, ends in ((a, row[:2]), (b, row[2:])))
        for row in matching.edits.tolist()
    ]
    branches = [[row[side] for row in rows if row[side]] for side in (0, 1)]
    for tree, its in zip((a, b), branches):
        assert sorted([tree.root, *(node for branch in its for node in branch[1:])]) == list(tree.nodes)
    assert keeps_parents([row for row in rows if all(row)], *branches)
    assert matching.costs == exactly(np.array(edit_costs(a, b, rows)) ** (1 + squared))


@every_engine
@pytest.mark.parametrize("squared", [False, True])
def test_distances_and_matchings_follow_the_definition(engine, squared):
    for pair, truth in cases():
        assert bm.distance(*pair, "worst_branch", squared=squared, engine=engine) == exactly(truth)
        matching = bm.match(*pair, "worst_branch", squared=squared, engine=engine)
        assert matching.distance == exactly(truth)
        check_edits(pair, matching, squared)


@every_engine
@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ("0:3(12,9(12,11))", "0:3(12,12)", 1),
        ("0:10(11(51,41),30)", "0:10(11(51,31),40)", 1),
        ("0:10(11(51,41),30)", "0:10(50,40,30)", 1),
        ("0:10(11(12(92,72),51),30)", "0:10(11(12(32,52),71),90)", 10),
        ("0:1(20,6(11,7))", "0:20", 3),
    ],
)
def test_known_distances(engine, a, b, expected):
    assert bm.distance(written(a), written(b), "worst_branch", engine=engine) == expected


def test_larger_trees_agree_in_both_engines_and_both_directions():
    rng = np.random.default_rng(1)
    trees = [jittered(tree, rng) for pair in seeded_pairs(3, 12, 12) for tree in pair]
    matrix = bm.distance_matrix(trees, "worst_branch", engine="numpy")
    assert (bm.distance_matrix(trees[::-1], "worst_branch", engine=ENGINES[-1])[::-1, ::-1] == matrix).all()
    for k in range(0, 6, 2):
        matching = bm.match(*trees[k : k + 2], "worst_branch", engine="numpy")
        assert matching.distance == matrix[k, k + 1]
        check_edits(trees[k : k + 2], matching, True)
        other, old = shuffled(trees[k], rng)
        edits = bm.match(other, trees[k + 1], "worst_branch", engine=ENGINES[-1]).edits
        assert np.hstack([np.append(old, -1)[edits[:, :2]], edits[:, 2:]]).tolist() == matching.edits.tolist()
        assert bm.distance(trees[k], other, "worst_branch") == 0


def test_small_branches_are_matched_though_the_bound_would_allow_deleting_them():
    matching = bm.match(written("0:1(5,2(8,50))"), written("0:1(5,2(8,90))"), "worst_branch")
    assert (matching.distance, sorted(matching.leaf_pairs.tolist())) == (40, [[2, 2], [4, 4], [5, 5]])


@every_engine
def test_an_extra_cost_steers_the_leaves(engine):
    tree = written("0:1(10,9)")
    matching = best_matching(tree, tree, Comparison("worst_branch", engine=engine), 100 * np.eye(2))
    assert (sorted(matching.leaf_pairs.tolist()), matching.distance) == ([[2, 3], [3, 2]], 1)


def test_large_trees_are_refused_with_a_threshold_that_fits():
    tree = bm.MergeTree([-1, 0] + [1] * 300, [0, 1, 100, 50, *np.linspace(1.1, 1.9, 298)])
    with pytest.raises(bm.InputError, match="up to 100 leaves, but member 1 has 300") as refusal:
        bm.distance(written("0:100"), tree, "worst_branch")
    threshold = float(re.search(r"threshold of (\S+) %", str(refusal.value))[1])
    assert bm.distance(written("0:100"), tree.simplified(threshold), "worst_branch") == 24.5
