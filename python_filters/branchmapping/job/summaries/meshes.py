"""The meshes that go with a summary."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from typing import Any, Callable

import numpy as np

from ...datasets.member import Built, Member
from ...datasets.outputs.summaries.charts import tree_figure
from ...datasets.outputs.summaries.report import Meshes, Painted
from ...ensembles.barycenter import Barycenter
from ...ensembles.regions import Shares
from ...ensembles.self_similarity import SelfSimilarity
from ...ensembles.supertree import Supertree
from ...errors import BranchMappingWarning, InputError
from ...runtime.ranks import OneProcess, on_each, together
from ...tracking.colors import NEUTRAL
from ...trees.members import member_label
from ..study import Study

_MAJORITY = 0.5


def member_meshes(study: Study, names: Mapping[int, str], alone: bool) -> Meshes:
    """Some members with their tracked features."""
    painted = _painted(study, names, alone, lambda number, built: (study.labels(number, built), {}))
    return Meshes(names, painted, study.tracking().colors, "FeatureId")


def group_meshes(study: Study, number: int, found: SelfSimilarity, colors: np.ndarray, alone: bool) -> Meshes:
    def paint(_: int, built: Built) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        group, copy = np.pad(found.node_labels(), ((0, 0), (0, 1)), constant_values=-1)[:, built[1]()]
        return group, {"Copy": copy}

    names = {number: study.trees[number].name or f"#{number}"}
    return Meshes(names, _painted(study, names, alone, paint), colors, "Group")


def share_meshes(study: Study, summary: Supertree | Barycenter, is_required: bool, alone: bool) -> Meshes:
    """The first member's mesh, with each sample's likeliest maximum. Its id is shown where most members agree."""
    comm, form = OneProcess() if alone else study.comm, summary.tree.normal
    colors = np.tile(NEUTRAL, (len(summary.tree.parent) + 1, 1))
    colors[form.leaf_source] = tree_figure(summary, study.tracking()).color[form.leaves]
    first: list[Member] = []
    visits = _visits(study, range(len(study.trees)), alone)
    counted: dict[Any, tuple[int, Shares]] = {}  # by what tells meshes apart
    for number, member, built in visits:
        first += [member] * (number == 0)
        leaves, nodes = study.leaves(number, built), summary.nodes[number, form.leaf_source]
        feature = np.full(len(study.trees[number].parent) + 1, -1, np.int32)
        feature[nodes[nodes >= 0]] = form.leaf_source[nodes >= 0]
        empty = Shares(leaves.shape, study.options.value("memory_limit"))
        counted.setdefault(_identity(member, len(leaves)), (number, empty))[1].add(feature[leaves])
    kinds = [item for share in together(comm, lambda: counted) for item in share.items()]
    odd = [number for identity, (number, _) in kinds if identity != kinds[0][0]]
    if odd or not kinds:
        problem = (
            f"{member_label(study.trees[odd[0]], odd[0])} has another mesh than the first"
            if odd
            else "the members have no meshes"
        )
        if is_required:
            raise InputError(f"Point shares need one mesh, but {problem}. Resample them, or switch the shares off.")
        if odd:
            warnings.warn(f"There are no point shares, since {problem}.", BranchMappingWarning, stacklevel=2)
        return Meshes({}, [], colors, "NodeId")
    shares = kinds[0][1][1]
    for _, (_, other) in kinds[1:]:
        shares.merge(other)
    node, share = shares.likeliest()
    blend = (NEUTRAL + share[:, None] * (colors[node] - NEUTRAL.astype(float))).astype(np.uint8)
    arrays = {"Likeliest": node, "LikeliestShare": share, "Share": shares.any_feature}
    ids = np.where(share >= _MAJORITY, node, -1)
    return Meshes({0: "Shares"}, [Painted(0, member, ids, arrays, blend) for member in first], colors, "NodeId")


def _identity(member: Member, samples: int) -> tuple[Any, ...]:
    extent = member.mesh.shape if isinstance(member.mesh, np.ndarray) else member.mesh.GetBounds()
    return samples, member.on_cells, *np.float32(extent).tolist()  # type: ignore[misc]


def _visits(study: Study, numbers: Any, alone: bool) -> Iterator[tuple[int, Member, Built]]:
    visits = study.series.visit(numbers if study.series.has_meshes else (), alone)
    return (visit for visit in visits if visit[1].mesh is not None)


def _painted(
    study: Study, names: Mapping[int, str], alone: bool, paint: Callable[[int, Built], tuple[np.ndarray, Any]]
) -> list[Painted]:
    visits = list(_visits(study, names, alone))
    comm = OneProcess() if alone else study.comm
    return on_each(comm, lambda: [Painted(number, member, *paint(number, built)) for number, member, built in visits])
