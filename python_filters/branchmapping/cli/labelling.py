"""A second pass over the inputs, which labels one mesh at a time."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ..datasets.member import Member
from ..errors import BranchMappingWarning
from ..tracking.tracks import Tracking
from ..trees.merge_tree import BOTH_TYPES

if TYPE_CHECKING:
    from .job import Job

_MOST_PICTURED = 12


def labelled_members(job: Job, tracking: Tracking, wanted: Collection[int]) -> Iterator[tuple[int, Member, np.ndarray]]:
    """The number of each wanted member, the member, and its samples' feature ids."""
    options = job.options
    tracked = (m for m in job.members() if options.tree_type != BOTH_TYPES or m.tree_type != "join")
    for number, member in enumerate(tracked):
        if number in wanted:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", BranchMappingWarning)  # the first pass gave them
                nodes = member.build(tracking.trees[number].tree_type, *options.thresholds)[1]()
            ids = tracking.sample_labels(number, nodes, options.regions == "branches", options.minimum_lifetime)
            yield number, member, ids


def pictured_members(job: Job, tracking: Tracking) -> dict[int, Any]:
    """A few members, evenly spread, as `plots.overview` takes them."""
    from ..plots.tracks import Samples

    wanted = set(np.linspace(0, len(tracking.trees) - 1, _MOST_PICTURED).round().astype(int).tolist())
    pictured: dict[int, Any] = {}
    for number, member, ids in labelled_members(job, tracking, wanted):
        if isinstance(member.mesh, np.ndarray):
            grid = (1,) * (3 - member.mesh.ndim) + member.mesh.shape
            pictured[number] = Samples(np.indices(grid).reshape(3, -1)[::-1].T, ids, grid)
        elif member.mesh is not None:
            from ..datasets.meshes.cells import sample_positions, sample_shape

            places = sample_positions(member.mesh, member.on_cells, np.arange(len(ids)))
            pictured[number] = Samples(places, ids, sample_shape(member.mesh, member.on_cells))
        else:
            pictured[number] = None
    return pictured
