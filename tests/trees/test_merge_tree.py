import numpy as np
import pytest

import branchmapping as bm
from support import random_tree, shuffled


def pairs(tree):
    normal = tree.normal
    return sorted(zip(normal.height[normal.leaves].tolist(), normal.base[normal.branch_foot].tolist()))


def test_normal_form_skips_regular_nodes_flat_leaves_and_flat_arcs():
    tree = bm.MergeTree([-1, 0, 1, 2, 2, 4, 4, 4, 7], [0, 1, 2, 9, 2, 7, 2, 3, 5])
    assert tree.leaves.tolist() == [3, 5, 8]
    assert tree.normal.degree.tolist() == [0, 0, 0, 3]
    assert pairs(tree) == [(5, 2), (7, 2), (9, 0)]
    assert tree.normal.source[tree.normal.owner].tolist() == [2, 2, 2, 3, 2, 5, 2, 8, 8]


def test_a_branching_root_gets_an_arc_of_length_zero():
    normal = bm.MergeTree([-1, 0, 0], [1, 4, 3]).normal
    assert (normal.height[-1], normal.base[-1], normal.degree[-1]) == (1, 1, 2)


@pytest.mark.parametrize("parent", [[-1], [-1, 0], [-1, 0, 0, 1]])
def test_a_constant_tree_has_one_leaf(parent):
    assert pairs(bm.MergeTree(parent, [2] * len(parent))) == [(2, 2)]


def test_a_join_tree_is_negated():
    join = bm.MergeTree([-1, 0, 1, 1], [0, -3, -10, -6])
    assert join.tree_type == "join"
    assert pairs(join) == [(6, 3), (10, 0)]


def test_thresholds_are_percent_of_the_range():
    tree = bm.MergeTree([-1, 0, 1, 1, 3, 3, 5, 5], [0, 4, 20, 5, 7, 6, 16, 12])
    assert pairs(tree.simplified(9.9)) == [(7, 5), (12, 6), (16, 4), (20, 0)]
    assert pairs(tree.simplified(10)) == [(12, 6), (16, 4), (20, 0)]
    assert pairs(tree.simplified(100)) == [(20, 0)]
    assert pairs(tree.simplified(0, 4.9)) == pairs(tree)
    assert pairs(tree.simplified(0, 5)) == [(7, 4), (12, 4), (16, 4), (20, 0)]
    assert tree.simplified(10).compact().value.tolist() == [16, 12, 6, 20, 4, 0]


def test_normal_form_ignores_node_order():
    rng = np.random.default_rng(1)
    for _ in range(200):
        tree = random_tree(rng, 12, ties=True, multi=0.3)
        other, _ = shuffled(tree, rng)
        assert other.normal.digest == tree.normal.digest
        assert other.simplified(20, 10).normal.digest == tree.simplified(20, 10).normal.digest


def test_inputs_are_copied():
    value = np.array([0.0, 1.0])
    tree = bm.MergeTree([-1, 0], value)
    value[1] = 5
    assert tree.value[1] == 1


@pytest.mark.parametrize(
    ("parent", "value", "message"),
    [
        ([], [], "one entry per node"),
        ([-1, 0], [0], "one entry per node"),
        ([-1, -1], [0, 1], "2 roots"),
        ([1, 0], [0, 1], "0 roots"),
        ([-1, 2, 1], [0, 1, 1], "cycle"),
        ([-1, 5], [0, 1], "has parent 5"),
        ([-1, 0.5], [0, 1], "whole numbers"),
        ([-1, 0], [0, np.nan], "node 1 is NaN"),
        ([-1, 0], [0, "high"], "real numbers"),
        ([-1, 0, 1], [0, 2, 1], "contour tree"),
    ],
)
def test_bad_trees_name_the_member_and_the_cause(parent, value, message):
    with pytest.raises(bm.InputError, match=f"'run 7'.*{message}"):
        bm.MergeTree(parent, value, name="run 7")
