"""Trees written as root:node(children), and seeded pairs of random ones."""

import functools
import re

import numpy as np
import pytest

import branchmapping as bm
from support import random_tree


def written(text):
    parent, value, open_nodes = [], [], [-1]
    for token in re.findall(r"[\d.]+|[:()]", text):
        if token in ":(":
            open_nodes.append(len(value) - 1)
        elif token == ")":
            open_nodes.pop()
        else:
            parent.append(open_nodes[-1])
            value.append(float(token))
    return bm.MergeTree(parent, value)


@functools.cache
def seeded_pairs(count, fewest, most, widest=99):
    """Half have tied values, and two thirds may have saddles of more than two children."""
    rng = np.random.default_rng([count, fewest, most])

    def draw(k):
        tree = random_tree(rng, rng.integers(fewest, most + 1), ties=k % 2 == 1, multi=(0, 0.25, 0.5)[k % 3])
        return tree if tree.normal.degree.max() <= widest else draw(k)

    return [(draw(k), draw(k)) for k in range(count)]


def exactly(value):
    """Up to rounding."""
    return pytest.approx(value, rel=1e-10, abs=1e-12)
