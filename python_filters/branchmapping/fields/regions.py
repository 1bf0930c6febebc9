"""The region of each feature in its field, and the measures of these regions."""

from __future__ import annotations

import functools
from collections.abc import Hashable
from numbers import Real
from typing import Callable

import numpy as np

from ..errors import InputError, member_error, require_choice
from ..trees.measures import Probes
from ..trees.merge_tree import ARC_REGIONS, MergeTree
from .arcs import ArcFinder
from .budget import Budget
from .domains import Field, Grid
from .geometry import Geometry, group_sums
from .merging import spanning_forest
from .periodic import Rolling
from .sweep import Passes

REGIONS = (*ARC_REGIONS, "basins", "level")

_PROBES = 2**14
_KEY_PROBES = 128
_SPREAD_ROOTS = (1.618033988749895, 1.324717957244746, 1.2207440846057596)  # of x ** (axes + 1) = x + 1


class Segmentation:
    """Called, it gives the node whose arc each sample lies on, or -1."""

    def __init__(
        self, field: Field, tree: MergeTree, basin: np.ndarray, passes: Passes, rolling: Rolling | None, budget: Budget
    ) -> None:
        self.field, self.tree, self.budget = field, tree, budget
        self._basin, self._passes, self._rolling = basin, passes, rolling
        self._finder: ArcFinder | None = None
        self._arcs: np.ndarray | None = None

    def __call__(self) -> np.ndarray:
        if self._arcs is None:
            values = self._rolling.roll(self.field.values) if self._rolling else self.field.values
            self._arcs = self._as_given(self.finder.of_all(self._basin, values, self.budget))
            self._arcs.flags.writeable = False
        return self._arcs

    @property
    def finder(self) -> ArcFinder:
        self._finder = self._finder or ArcFinder(self.tree)
        return self._finder

    @property
    def values(self) -> np.ndarray:
        """In the order of the outputs."""
        return self.field.values if self.field.sample_of is None else self.field.values[self.field.sample_of]

    @property
    def geometry(self) -> Geometry:
        if self.field.geometry is None:
            raise member_error(self.tree.name, "its samples have no sizes to measure by. Give a mesh or an array.")
        return self.field.geometry()

    def probes(self) -> Probes:
        samples = _spread(_shape_of(self.field))
        if self._arcs is not None and self.field.sample_of is None:
            return Probes(probe_key(self.field), self._arcs.take(samples))
        rolled = self._rolling.rolled_number(samples) if self._rolling else samples
        nodes = self.finder.of(rolled, self._basin[rolled], self.field.values[samples])
        return Probes(probe_key(self.field), nodes.astype(np.int32))

    def flooded(self, leaves: np.ndarray, level: float | None) -> np.ndarray:
        """For each sample, which of these leaves its basin is joined to by the highest passes, above the level."""
        sign, (one, other, node) = self.tree.sign, self._passes
        if level is not None:
            one, other = (side[sign * self.tree.value[node] >= sign * level] for side in (one, other))
        # With the leaves made one, a spanning forest lacks just the passes that lie between two of them.
        count = len(self.tree.parent)
        joined = np.arange(count)
        joined[leaves] = leaves[0]
        inner = spanning_forest(joined[one], joined[other], count)[0]
        component = spanning_forest(one[inner], other[inner], count)[1]
        leaf_of = np.full(count, -1, np.int32)
        leaf_of[component[leaves]] = leaves
        found = self._as_given(np.append(leaf_of[component], np.int32(-1))[self._basin])
        if level is not None:
            found[~(np.multiply(self.values, sign, dtype=np.float64) >= sign * level)] = -1
        return found

    def _as_given(self, by_sample: np.ndarray) -> np.ndarray:
        by_sample = self._rolling.unroll(by_sample) if self._rolling else by_sample
        return by_sample if self.field.sample_of is None else np.append(by_sample, np.int32(-1))[self.field.sample_of]


def sample_leaves(
    tree: MergeTree,
    nodes: Callable[[], np.ndarray],
    regions: str = "peaks",
    level: float | None = None,
    names: np.ndarray | None = None,
) -> np.ndarray:
    """For each sample, the leaf in whose region it lies, or -1.

    Parameters
    ----------
    tree, nodes
        What `field_tree` returned. The tree may be simplified, but not compacted.
    regions : one of `REGIONS`
        docs/features.md explains them.
    level : float
        Where "level" cuts.
    names : ints, optional
        What to give in place of each node, and then of -1.
    """
    require_choice("regions", regions, REGIONS)
    if isinstance(nodes, Segmentation) and len(nodes.tree.parent) != len(tree.parent):
        raise member_error(tree.name, "the tree lacks nodes of its field. Use `simplified` without `compact`.")
    if names is None:
        names = np.append(np.arange(len(tree.parent)), -1).astype(np.int32)
    if regions in ARC_REGIONS:
        return names.take(np.append(tree.region_leaves(regions), -1)).take(nodes())
    if not isinstance(nodes, Segmentation):
        raise member_error(
            tree.name, f"the regions {regions!r} need its field, not TTK's tree. Give the field, or choose 'branches'."
        )
    if regions == "level" and not (isinstance(level, Real) and np.isfinite(level)):
        raise InputError(f"The level of the regions is {level}. Give a value of the field to cut them at.")
    return names.take(nodes.flooded(tree.leaves, level if regions == "level" else None))


def region_measures(
    tree: MergeTree, nodes: Callable[[], np.ndarray], regions: str = "peaks", level: float | None = None
) -> dict[str, np.ndarray] | None:
    """`MergeTree.measures` for the regions of `sample_leaves`; None if there is nothing to measure."""
    if regions in ARC_REGIONS and (tree.sums is not None or not isinstance(nodes, Segmentation)):
        return tree.measures(regions)
    leaf, leaves = sample_leaves(tree, nodes, regions, level), tree.leaves
    assert isinstance(nodes, Segmentation)
    row = np.full(len(tree.parent) + 1, -1, np.int32)
    row[leaves] = np.arange(len(leaves))
    return group_sums(nodes.geometry, nodes.values, row[leaf], tree.places(leaves), tree.period, nodes.budget).columns()


def measure_arcs(
    tree: MergeTree, arcs: np.ndarray, values: np.ndarray, geometry: Geometry, budget: Budget | None = None
) -> None:
    """Give a new tree its `sums`, from the arc and the value of each sample."""
    if not len(arcs) == len(values) == geometry.samples:
        raise member_error(tree.name, f"it has {len(arcs)} values for {geometry.samples} places. Write the data again.")
    peaks = tree.places(tree.branches.leaves[tree.branches.of_node])
    tree.sums = group_sums(geometry, values, arcs, peaks, tree.period, budget or Budget())


def probe_key(field: Field) -> Hashable:
    samples = _spread(_shape_of(field))
    places = np.asarray(field.locate(samples[:: -(-len(samples) // _KEY_PROBES)]), float)
    return _shape_of(field), (places + 0.0).tobytes()


def _shape_of(field: Field) -> tuple[int, ...]:
    return field.domain.shape if isinstance(field.domain, Grid) else (len(field.values),)


@functools.lru_cache(maxsize=8)
def _spread(shape: tuple[int, ...]) -> np.ndarray:
    """All samples, or some that fill the box evenly without lining up along its axes."""
    sizes = np.array([size for size in shape if size > 1], int)
    if sizes.prod() <= _PROBES:
        return np.arange(sizes.prod())
    strides = _SPREAD_ROOTS[len(sizes) - 1] ** -np.arange(1.0, len(sizes) + 1)
    steps = ((0.5 + np.outer(strides, np.arange(_PROBES))) % 1 * sizes[:, None]).astype(int)
    return np.unique(np.ravel_multi_index(tuple(steps), tuple(sizes)))
