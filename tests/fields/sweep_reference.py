"""A merge tree by its definition, sample by sample."""

import itertools

import numpy as np
import pytest

from branchmapping.fields.field_trees import field_tree

allow_notes = pytest.mark.filterwarnings("ignore::branchmapping.BranchMappingWarning")


def grid_edges(shape):
    """Each box is cut into simplices around its diagonal from (x+1, y, z) to (x, y+1, z+1)."""
    shape = [size for size in shape if size > 1] or [1]
    for a, b in itertools.combinations(np.ndindex(*shape), 2):
        step = np.subtract(b, a) * ([1] * (len(shape) - 1) + [-1])
        if abs(step).max() == 1 and (step.min() >= 0 or step.max() <= 0):
            yield np.ravel_multi_index(a, shape), np.ravel_multi_index(b, shape)


def plain_sweep(values, edges, tree_type):
    """By samples: each node's parent, and the node whose arc each sample lies on."""
    order = sorted((v for v in range(len(values)) if np.isfinite(values[v])), key=lambda v: (values[v], v))
    neighbours = {v: {a + b - v for a, b in edges if v in (a, b)} for v in order}
    parent, arc, parts = {}, {}, []
    for v in order[::-1] if tree_type == "split" else order:
        touched = [part for part in parts if neighbours[v] & set(part)]
        arc[v] = arc[touched[0][-1]] if len(touched) == 1 else v
        parent.update({arc[part[-1]]: v for part in touched if len(touched) > 1})
        parts = [part for part in parts if part not in touched] + [[*itertools.chain(*touched), v]]
    for *_, bottom in parts:
        parent[arc[bottom]], arc[bottom] = bottom, bottom
        parent[bottom] = None
    return parent, arc


def check_against_plain_sweep(field, edges, tree_type):
    tree, nodes = field_tree(field, tree_type)
    parent, arc = plain_sweep(field.values, list(edges), tree_type)
    roots = [v for v in parent if parent[v] is None]
    root = tree.vertex[tree.parent < 0][0]
    assert field.values[root] == (min if tree_type == "split" else max)(field.values[roots])
    parent = {v: root if below is None else below for v, below in parent.items() if v != root}
    assert {tree.vertex[n]: tree.vertex[p] for n, p in enumerate(tree.parent) if p >= 0} == parent
    assert {v: tree.vertex[n] for v, n in enumerate(nodes()) if n >= 0} == arc
