"""The members behind a filter's input connections, across all time steps."""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import numpy as np

from ..datasets.grouping import MemberFinder
from ..datasets.member import Built, Member
from ..datasets.meshes.distributed import on_every_rank
from ..errors import BranchMappingWarning, member_error
from ..job.options import Options
from ..job.study import Memo
from ..runtime.progress import Report
from ..runtime.ranks import Communicator, on_each, shared_map
from ..trees.merge_tree import MergeTree
from .upstream import Upstream


class Segmented(NamedTuple):
    mesh: Any
    on_cells: bool
    nodes: np.ndarray  #: the node whose arc each sample lies on


class _Order(NamedTuple):
    member: Member
    is_second: bool
    tree_type: str | None


class Series:
    """All members' trees, but the meshes of one time step only. Rank r builds member r, r + size, and so on."""

    def __init__(self, upstream: Upstream, options: Options, comm: Communicator, report: Report) -> None:
        self.options, self.comm = options, comm
        self.times = upstream.times(options)
        self.trees: list[MergeTree] = []
        self.joins: list[MergeTree] = []
        self.step_of: list[int] = []
        self.size, self.has_meshes = np.zeros(3), False
        self._finder = MemberFinder(options.scalar_array or None, options.if_set("component"), options.prefer_cells)
        self._static: dict[int, tuple[Member, Built]] = {}
        self._memo = Memo()

        waiting: list[_Order] = []
        for step in range(len(self.times) or 1):
            for order in self._orders(upstream, step):
                waiting.append(order)
                self.step_of += [] if order.is_second else [step]
                self.has_meshes |= order.member.mesh is not None
            # With more ranks than members per step, a few steps are built at once.
            if len(waiting) >= comm.size or step >= len(self.times) - 1:
                self._build(waiting, step, report)
                waiting = []

    def _orders(self, upstream: Upstream, step: int) -> list[_Order]:
        """The trees to build for a step, with the second ones last."""
        own = on_each(self.comm, lambda: upstream.blocks(self.times[step] if self.times else None))
        members = self._finder.find(on_every_rank(own, self.comm))
        orders = [_Order(member, *tree) for member in members for tree in member.wanted(self.options.tree_type)]
        return sorted(orders, key=lambda order: order.is_second)

    def _build(self, orders: list[_Order], step: int, report: Report) -> None:
        def build(index: int) -> tuple[MergeTree, np.ndarray]:
            member, is_second, tree_type = orders[index]
            report(step * len(orders) + index, (len(self.times) or 1) * len(orders))
            built = member.build(tree_type, *self.options.thresholds)
            if not self.times and not is_second:
                self._static[index] = (member, built)
            return built[0], member.size(built[0])

        for order, (tree, size) in zip(orders, shared_map(self.comm, build, range(len(orders)))):
            (self.joins if order.is_second else self.trees).append(tree)
            self.size = np.maximum(self.size, size)

    def members_at(self, step: int) -> list[int]:
        return np.flatnonzero(np.array(self.step_of) == step).tolist()  # type: ignore[no-any-return]

    def segmented(self, upstream: Upstream, step: int) -> dict[int, Segmented]:
        """This rank's members of a step that have a mesh."""
        return self._memo.get("segmented", step, lambda: self._segment(upstream, step))

    def _segment(self, upstream: Upstream, step: int) -> dict[int, Segmented]:
        built = self._static
        if self.times:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", BranchMappingWarning)  # the sweep gave them
                built = {
                    number: (member, member.build(tree_type, *self.options.thresholds))
                    for number, (member, _, tree_type) in zip(self.members_at(step), self._orders(upstream, step))
                    if number % self.comm.size == self.comm.rank and member.mesh is not None
                }
        for number, (_, (tree, _)) in built.items():
            if not np.array_equal(tree.value, self.trees[number].value):
                raise member_error(tree.name, "it has changed since the series was read. Reload its files.")
        return {k: Segmented(m.mesh, m.on_cells, nodes()) for k, (m, (_, nodes)) in built.items() if m.mesh is not None}
