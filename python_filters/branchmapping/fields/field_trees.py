"""From a scalar field to its `MergeTree`, and to the arc that each sample lies on."""

from __future__ import annotations

import warnings
from typing import Any, Callable, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import BranchMappingWarning, member_error, require_choice
from ..trees.merge_tree import TREE_TYPES, MergeTree
from ..trees.thresholds import Thresholds
from .domains import Domain, Grid
from .periodic import Rolling, periodic_axes
from .sweep import sweep


class Field(NamedTuple):
    values: np.ndarray
    domain: Domain
    #: The positions of the given samples.
    locate: Callable[[np.ndarray], np.ndarray]
    #: Samples that are no part of the domain (ghosts, unused points), and samples without a value.
    outside: np.ndarray | None = None
    masked: np.ndarray | None = None
    #: For each axis of the positions, the length after which it repeats, or 0.
    period: ArrayLike | None = None
    #: The number that `MergeTree.vertex` reports for each sample, if not its own. Ties go by its own.
    vertex: np.ndarray | None = None


def from_field(
    values: ArrayLike,
    tree_type: str = "split",
    persistence_threshold: float | str = 0.0,
    *,
    periodic: str = "",
    absolute_threshold: float | None = None,
    max_features: int | None = None,
) -> MergeTree:
    """The merge tree of a 1D, 2D or 3D array, with TTK's triangulation and tie-breaking.

    The axes are (z, y, x), and positions are (x, y, z) in samples. NaN and masked values are left out.
    Along the axes that `periodic` names, such as "xy", the last sample adjoins the first.
    `Thresholds` explains the thresholds; with any, the tree holds only the nodes that remain.

    >>> tree = from_field([[0, 1, 0, 0], [1, 5, 2, 4]])
    >>> tree.value[tree.leaves].tolist(), tree.position[tree.leaves].tolist()
    ([4.0, 5.0], [[3.0, 1.0, 0.0], [1.0, 1.0, 0.0]])
    """
    thresholds = Thresholds(persistence_threshold, absolute=absolute_threshold, max_features=max_features)
    (tree,), _ = thresholds.apply([field_tree(array_field(values, "", periodic), tree_type)[0]])
    return reduced(tree)


def reduced(tree: MergeTree) -> MergeTree:
    """The tree itself if there are no thresholds, or else what they leave of it."""
    return tree.compact() if tree.has_thresholds else tree


def array_field(array: ArrayLike, name: str, periodic: str = "") -> Field:
    values = np.asanyarray(array)
    if not 1 <= values.ndim <= 3 or values.size == 0:
        raise member_error(name, f"the array has shape {values.shape}. Give one field of 1 to 3 axes per member.")
    shape = (1,) * (3 - values.ndim) + values.shape
    named = periodic_axes(periodic)
    period = [float(size) if wraps and size > 1 else 0.0 for size, wraps in zip(shape[::-1], named)]
    if any(named) and not any(period):
        raise member_error(
            name, f"the array of shape {values.shape} has no axis {periodic!r} to be periodic. Its last axis is x."
        )
    return Field(
        np.asarray(values).ravel(),
        Grid(shape, named[::-1]),
        lambda samples: np.column_stack(np.unravel_index(samples, shape)[::-1]),
        masked=np.ma.getmaskarray(values).ravel(),
        period=period,
    )


def field_tree(
    field: Field, tree_type: str, name: str = "", **options: Any
) -> tuple[MergeTree, Callable[[], np.ndarray]]:
    """The tree, and a function that gives the node whose arc each sample lies on, or -1.

    `options` go to `MergeTree`.
    """
    require_choice("tree_type", tree_type, TREE_TYPES)
    values = field.values
    if values.dtype.kind not in "biuf":
        raise member_error(name, f"the field holds {values.dtype} values. Give real numbers.")
    inside = np.ones(len(values), bool) if field.outside is None else ~field.outside
    valid = inside & np.isfinite(values)
    if field.masked is not None:
        valid &= ~field.masked
    if not valid.any():
        raise member_error(name, "all values are NaN, masked or ghosts. Remove the member or choose another array.")
    missing = np.count_nonzero(inside) - np.count_nonzero(valid)
    if missing:
        _note(name, f"{missing} of {len(values)} values are NaN, infinite or masked, and are left out.")

    rolling = None
    if isinstance(field.domain, Grid) and any(field.domain.periodic):
        rolling = Rolling(field.domain, values, valid)
        values, valid = rolling.roll(values), rolling.roll(valid)
    parent, sample, basin = sweep(values, field.domain, tree_type, None if valid.all() else valid)
    parent = under_one_root(parent, values[sample], sample, tree_type, name)
    given = rolling.given_number(sample) if rolling else sample
    vertex = given if field.vertex is None else field.vertex[given]
    options.update(vertex=vertex, tie_rank=None if vertex is sample else sample, period=field.period)
    tree = MergeTree(parent, values[sample], field.locate(given), tree_type=tree_type, name=name, **options)
    return tree, lambda: rolling.unroll(descend(tree, basin, values)) if rolling else descend(tree, basin, values)


def under_one_root(
    parent: np.ndarray, value: np.ndarray, vertex: np.ndarray | None, tree_type: str, name: str
) -> np.ndarray:
    """Hang the roots of a forest on the one with the member's extreme value."""
    roots = np.flatnonzero(parent < 0)
    if len(roots) < 2:
        return parent
    ascending = np.lexsort((roots if vertex is None else vertex[roots], value[roots]))
    root = roots[ascending[0 if tree_type == "split" else -1]]
    _note(name, f"the domain has {len(roots)} separate parts. They are joined under one root at {value[root]:g}.")
    joined = np.where(parent < 0, root, parent)
    joined[root] = -1
    return joined


def descend(tree: MergeTree, start: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each sample, the last node on the way from `start` to the root that is not below the sample."""
    sign = 1 if tree.tree_type == "split" else -1
    # Complex numbers compare by their real part first: by value, then by vertex.
    keys = sign * (tree.value + 1j * tree.tie_rank)
    order = np.argsort(keys)
    node_rank = np.append(np.argsort(order), -1)
    samples = np.flatnonzero(start >= 0)
    least_rank = np.searchsorted(keys[order], sign * (values[samples].astype(float) + 1j * samples))
    jumps = [np.append(tree.parent, -1)]
    while jumps[-1].max() >= 0:
        jumps.append(jumps[-1][jumps[-1]])
    node = start[samples]
    for jump in reversed(jumps[:-1]):
        node = np.where(node_rank[jump].take(node) >= least_rank, jump.take(node), node)
    arcs = np.full(len(start), -1, np.int32)
    arcs[samples] = node
    return arcs


def _note(name: str, message: str) -> None:
    warnings.warn(str(member_error(name, message)), BranchMappingWarning, stacklevel=4)
