"""From a scalar field to its `MergeTree`, and to the arc that each sample lies on."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import BranchMappingWarning, member_error, require_choice
from ..trees.merge_tree import TREE_TYPES, MergeTree
from ..trees.thresholds import Thresholds
from .arcs import descend as descend
from .budget import Budget
from .domains import Field as Field
from .domains import Grid
from .geometry import Geometry
from .periodic import Rolling, periodic_axes
from .regions import Segmentation, measure_arcs
from .sweep import sweep_with_passes

_BYTES_PER_MEASURED_NODE = 300


def from_field(
    values: ArrayLike,
    tree_type: str = "split",
    persistence_threshold: float | str = 0.0,
    *,
    periodic: str = "",
    absolute_threshold: float | None = None,
    max_features: int | None = None,
    measures: bool = False,
    threads: int | None = None,
) -> MergeTree:
    """The merge tree of a 1D, 2D or 3D array, with TTK's triangulation and tie-breaking.

    The axes are (z, y, x), and positions are (x, y, z) in samples. NaN and masked values are left out.
    Along the axes that `periodic` names, such as "xy", the last sample adjoins the first.
    `Thresholds` explains the thresholds; with any, the tree holds only the nodes that remain.
    With `measures` the tree can answer `MergeTree.measures`. `threads` is by default all cores.

    >>> tree = from_field([[0, 1, 0, 0], [1, 5, 2, 4]])
    >>> tree.value[tree.leaves].tolist(), tree.position[tree.leaves].tolist()
    ([4.0, 5.0], [[3.0, 1.0, 0.0], [1.0, 1.0, 0.0]])
    """
    thresholds = Thresholds(persistence_threshold, absolute=absolute_threshold, max_features=max_features)
    field = array_field(values, "", periodic)
    tree = field_tree(field, tree_type, measures=measures, probes=measures, threads=threads)[0]
    return reduced(thresholds.apply([tree])[0][0])


def reduced(tree: MergeTree) -> MergeTree:
    """The tree itself if there are no thresholds, or else what they leave of it."""
    return tree.compact() if tree.has_thresholds else tree


def array_field(
    array: ArrayLike, name: str, periodic: str = "", coordinates: Sequence[ArrayLike] | None = None
) -> Field:
    """`coordinates` has a vector for x, y and z, or for as many axes as the array has. By default 0, 1, 2, ..."""
    values = np.asanyarray(array)
    if not 1 <= values.ndim <= 3 or values.size == 0:
        raise member_error(name, f"the array has shape {values.shape}. Give one field of 1 to 3 axes per member.")
    shape = (1,) * (3 - values.ndim) + values.shape
    axes, named = _axes(shape, coordinates, name), periodic_axes(periodic)
    # The seam is as wide as the mean gap.
    period = [np.ptp(axis) * len(axis) / max(len(axis) - 1, 1) if wraps else 0.0 for axis, wraps in zip(axes, named)]
    if any(named) and not any(period):
        raise member_error(
            name, f"the array of shape {values.shape} has no axis {periodic!r} to be periodic. Its last axis is x."
        )
    return Field(
        np.asarray(values).ravel(),
        Grid(shape, named[::-1]),
        lambda samples: np.column_stack([a[k] for a, k in zip(axes, np.unravel_index(samples, shape)[::-1])]),
        masked=np.ma.getmaskarray(values).ravel() if np.ma.is_masked(values) else None,
        period=period,
        geometry=lambda: Geometry.of_points(axes, period),
    )


def _axes(shape: tuple[int, ...], coordinates: Sequence[ArrayLike] | None, name: str) -> list[np.ndarray]:
    given = [] if coordinates is None else [np.array(axis, float, ndmin=1) for axis in coordinates]
    axes = given + [np.arange(size, dtype=float) for size in shape[::-1][len(given) :]]
    if [axis.shape for axis in axes] != [(size,) for size in shape[::-1]] or not all(
        np.isfinite(a).all() for a in given
    ):
        raise member_error(name, f"its coordinates do not fit. Give {shape[::-1]} finite numbers for x, y and z.")
    return axes


def field_tree(
    field: Field,
    tree_type: str,
    name: str = "",
    *,
    measures: bool = False,
    probes: bool = False,
    threads: int | None = 1,
    engine: str | None = None,
    memory_limit: float | None = None,
    **options: Any,
) -> tuple[MergeTree, Segmentation]:
    """The tree, and a function that gives the node whose arc each sample lies on, or -1.

    With `measures` the tree can answer `MergeTree.measures`, and with `probes` it has `MergeTree.probes`.
    `options` go to `MergeTree`. Several threads may call this at once.
    """
    require_choice("tree_type", tree_type, TREE_TYPES)
    budget = Budget(threads, engine, memory_limit, name)
    values, valid, rolling = field.values, _valid_samples(field, name), None
    if isinstance(field.domain, Grid) and any(field.domain.periodic):
        budget.reserve(2 * values.nbytes, f"{len(values):,} samples")
        rolling = Rolling(field.domain, values, valid)
        values, valid = rolling.roll(values), None if valid is None else rolling.roll(valid)
    (parent, sample, basin), passes = sweep_with_passes(values, field.domain, tree_type, valid, budget)
    parent = under_one_root(parent, values[sample], sample, tree_type, name)
    given = rolling.given_number(sample) if rolling else sample
    vertex = given if field.vertex is None else field.vertex[given]
    options.update(vertex=vertex, tie_rank=None if vertex is sample else sample, period=field.period)
    tree = MergeTree(parent, values[sample], field.locate(given), tree_type=tree_type, name=name, **options)

    nodes = Segmentation(field, tree, basin, passes, rolling, budget)
    if measures:
        budget.reserve(len(parent) * _BYTES_PER_MEASURED_NODE, f"{len(parent):,} measured arcs", "Smooth the field")
        measure_arcs(tree, nodes(), nodes.values, nodes.geometry, budget)
    if probes:
        tree.probes = nodes.probes()
    return tree, nodes


def _valid_samples(field: Field, name: str) -> np.ndarray | None:
    """None if all are."""
    values = field.values
    if values.dtype.kind not in "biuf":
        raise member_error(name, f"the field holds {values.dtype} values. Give real numbers.")
    valid = np.isfinite(values)
    for left_out in field.outside, field.masked:
        if left_out is not None:
            np.greater(valid, left_out, out=valid)
    count = np.count_nonzero(valid)
    if not count:
        raise member_error(name, "all values are NaN, masked or ghosts. Remove the member or choose another array.")
    missing = len(values) - count - (0 if field.outside is None else np.count_nonzero(field.outside))
    if missing:
        _note(name, f"{missing} of {len(values)} values are NaN, infinite or masked, and are left out.")
    return None if count == len(values) else valid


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


def _note(name: str, message: str) -> None:
    warnings.warn(str(member_error(name, message)), BranchMappingWarning, stacklevel=5)
