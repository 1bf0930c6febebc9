"""The alignment distance, against every supertree."""

import functools
import itertools

import numpy as np
import pytest
from written_trees import exactly, seeded_pairs, written

import branchmapping as bm
from branchmapping.distances.comparison import Comparison
from branchmapping.distances.pairwise import best_matching
from references import Tree, partial_matchings
from support import ENGINES, shuffled

every_engine = pytest.mark.parametrize("engine", ENGINES)


def is_alignment(a, b, pairs):
    """Whether one forest holds both trees, with the two nodes of each pair as one.

    Nodes that ancestry connects lie in one tree of that forest. Its root is an ancestor of all the others
    in each given tree that it belongs to, and what stands on the root is again such a forest.
    """

    def ancestry(low, high):
        """For each tree that has both nodes, whether the first is an ancestor of the second."""
        return [x in tree.ancestors(y) for tree, x, y in zip((a, b), low, high) if None not in (x, y)]

    def connected(nodes):
        parts = []
        for node in nodes:
            touched = [part for part in parts if any(any(ancestry(node, n) + ancestry(n, node)) for n in part)]
            parts = [part for part in parts if part not in touched] + [frozenset([node]).union(*touched)]
        return parts

    @functools.cache
    def is_tree(nodes):
        roots = (root for root in nodes if all(all(ancestry(root, node)) for node in nodes))
        return any(all(map(is_tree, connected(nodes - {root}))) for root in roots)

    gaps = [(x, None) for x in arcs(a) if x not in dict(pairs)]
    gaps += [(None, y) for y in arcs(b) if y not in dict(pairs).values()]
    return all(map(is_tree, connected([*pairs, *gaps])))


def arcs(tree):
    return [node for node in tree.nodes if node != tree.root]


def lengths(tree):
    return {node: tree.value[node] - tree.value[tree.parent[node]] for node in arcs(tree)}


def total(label_a, label_b, pairs, exponent):
    gaps = [label_a[x] for x in label_a.keys() - dict(pairs)] + [
        label_b[y] for y in label_b.keys() - {y for _, y in pairs}
    ]
    return sum(abs(cost) ** exponent for cost in [*gaps, *(label_a[x] - label_b[y] for x, y in pairs)])


def brute_force(a, b, label_a, label_b, exponent):
    """The cheapest of all one-to-one relations between the arcs that is an alignment."""
    relations = sorted(partial_matchings(arcs(a), arcs(b)), key=lambda pairs: total(label_a, label_b, pairs, exponent))
    best = next(pairs for pairs in relations if keeps_ancestry(a, b, pairs) and is_alignment(a, b, pairs))
    return total(label_a, label_b, best, exponent) ** (1 / exponent)


def keeps_ancestry(a, b, pairs):
    return all((x in a.ancestors(u)) == (y in b.ancestors(v)) for (x, y), (u, v) in itertools.permutations(pairs, 2))


@functools.cache
def cases(squared):
    pairs = [pair for pair in seeded_pairs(30, 1, 4) if len(pair[0].parent) + len(pair[1].parent) <= 14]
    trees = [(Tree(a), Tree(b)) for a, b in pairs]
    return [(pair, brute_force(a, b, lengths(a), lengths(b), 1 + squared)) for pair, (a, b) in zip(pairs, trees)]


def check_edits(trees, matching, squared):
    a, b = map(Tree, trees)
    for tree, listed in zip((a, b), (matching.branches_a, matching.branches_b)):
        assert sorted(listed.tolist()) == [[node, tree.parent[node]] for node in arcs(tree)]
    label_a, label_b = {-1: 0, **lengths(a)}, {-1: 0, **lengths(b)}
    assert matching.costs == exactly([abs(label_a[x] - label_b[y]) ** (1 + squared) for x, _, y, _ in matching.edits])
    pairs = [tuple(row) for row in matching.edits[matching.operations == "match"][:, [0, 2]].tolist()]
    assert is_alignment(a, b, pairs)
    assert sorted(map(tuple, matching.leaf_pairs.tolist())) == sorted(
        (x, y) for x, y in pairs if not a.children[x] and not b.children[y]
    )


@every_engine
@pytest.mark.parametrize("squared", [False, True])
def test_distances_and_matchings_follow_the_definition(engine, squared):
    for pair, truth in cases(squared):
        assert bm.distance(*pair, "alignment", squared=squared, engine=engine) == exactly(truth)
        matching = bm.match(*pair, "alignment", squared=squared, engine=engine)
        assert matching.distance == exactly(truth)
        check_edits(pair, matching, squared)


@every_engine
@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ("0:3(12,9(12,11))", "0:3(12,12)", 8),  # Figure 2a of the paper
        ("0:10(11(51,41),30)", "0:10(11(51,31),40)", 20),
        ("0:10(11(12(92,72),51),30)", "0:10(11(12(32,52),71),90)", 122),
        ("0:1(20,6(11,7))", "0:20", 13),
        ("0:1(11,21,31,41)", "0:1(2(12,42),3(23,33))", 3),  # two gaps regroup four children
    ],
)
def test_known_distances(engine, a, b, expected):
    assert bm.distance(written(a), written(b), "alignment", squared=False, engine=engine) == expected


def test_larger_trees_agree_in_both_engines_and_both_directions():
    trees, rng = [tree for pair in seeded_pairs(3, 8, 12, widest=4) for tree in pair], np.random.default_rng(0)
    matrix = bm.distance_matrix(trees, "alignment", engine="numpy")
    assert bm.distance_matrix(trees[::-1], "alignment", engine=ENGINES[-1])[::-1, ::-1] == exactly(matrix)
    for k in range(0, 6, 2):
        a, b = (bm.MergeTree(t.parent, t.value, rng.random((len(t.parent), 2))) for t in trees[k : k + 2])
        matching = bm.match(a, b, "alignment", engine="numpy")
        assert matching.distance == exactly(matrix[k, k + 1])
        check_edits((a, b), matching, True)
        other, old = shuffled(a, rng)
        edits = bm.match(other, b, "alignment", engine=ENGINES[-1]).edits
        assert np.hstack([np.append(old, -1)[edits[:, :2]], edits[:, 2:]]).tolist() == matching.edits.tolist()
        assert bm.distance(a, other, "alignment") == 0


@every_engine
def test_an_extra_cost_steers_the_leaves(engine):
    tree = written("0:1(10,9)")
    matching = best_matching(tree, tree, Comparison("alignment", squared=False, engine=engine), 100 * np.eye(2))
    assert (sorted(matching.leaf_pairs.tolist()), matching.distance) == ([[2, 3], [3, 2]], 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "up to 4 children, but member 1 has one of 5"),
        ({"cost": "linf"}, "costs of its own"),
        ({"arc_label": "volume"}, "Choose one of: length, size"),
        ({"arc_label": "size", "method": "path"}, "choose 'alignment'"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(bm.InputError, match=message):
        bm.distance(written("0:1"), written("0:1(2,3,4,5,6)"), **{"method": "alignment", **options})


def test_labels_by_size_follow_the_definition():
    rng = np.random.default_rng(0)
    for pair, _ in cases(False)[:8]:
        sizes = [rng.integers(1, 50, len(tree.parent)) * (tree.parent >= 0) for tree in pair]
        a, b = (bm.MergeTree(tree.parent, tree.value, size=size) for tree, size in zip(pair, sizes))
        labels = [{node: size[node] for node in arcs(Tree(tree))} for tree, size in zip(pair, sizes)]
        truth = brute_force(Tree(a), Tree(b), *labels, 1)
        assert bm.distance(a, b, "alignment", squared=False, arc_label="size") == truth
        assert bm.match(a, b, "alignment", squared=False, arc_label="size").distance == truth


def test_sizes_tell_trees_of_equal_values_apart_in_a_cache_and_a_checkpoint(tmp_path):
    trees = [bm.MergeTree([-1, 0], [0, 1], size=[0, size]) for size in (1, 3, 7)]
    cache, how = bm.MatrixCache(), {"method": "alignment", "arc_label": "size"}
    assert bm.distance_matrix(trees[:2], cache=cache, checkpoint=tmp_path / "pairs", **how)[0, 1] == 2
    assert bm.distance_matrix(trees[1:], cache=cache, **how)[0, 1] == 4
    with pytest.raises(bm.InputError, match="other inputs or options"):
        bm.distance_matrix(trees[1:], checkpoint=tmp_path / "pairs", **how)
    with pytest.raises(bm.InputError, match="regions, which member 1 lacks"):
        bm.distance(trees[0], written("0:1"), **how)
