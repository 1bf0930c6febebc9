"""The members behind a filter's input connections, across all time steps."""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkExecutive
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ..analysis.study import Memo, Options
from ..datasets.blocks import Block, blocks_in
from ..datasets.distributed import on_every_rank
from ..datasets.grouping import MemberFinder
from ..datasets.member import Built, Member
from ..errors import BranchMappingWarning, InputError, member_error
from ..progress import Report
from ..ranks import Communicator, on_each, shared_map
from ..trees.merge_tree import MergeTree


class Upstream:
    """The input connections. It steps them through time itself: an error in VTK's own loop would hang that."""

    def __init__(self, connections: Any) -> None:
        self.infos = [connections.GetInformationObject(k) for k in range(connections.GetNumberOfInformationObjects())]
        self._producers = [
            (vtkExecutive.PRODUCER().GetExecutive(i), vtkExecutive.PRODUCER().GetPort(i)) for i in self.infos
        ]

    def state(self) -> list[tuple[str, int, int]]:
        """Changes whenever anything upstream does, except for the time."""
        return [(executive.__this__, port, executive.GetPipelineMTime()) for executive, port in self._producers]

    def times(self, options: Options) -> list[float]:
        """The chosen time steps; none unless the input has several."""
        key = Pipeline.TIME_STEPS()
        steps = [tuple(info.Get(key)) if info.Length(key) > 1 else () for info in self.infos]
        for index in (k for k, own in enumerate(steps) if own != steps[0]):
            raise InputError(
                f"Input {index} has other time steps ({len(steps[index])}) than input 0 ({len(steps[0])}). "
                "Give inputs of the same time steps, or pass each series through Group Time Steps."
            )
        return options.chosen_steps(steps[0]) if steps[0] else []

    def request(self, time: float | None) -> None:
        """Ask for whole meshes on every rank: a merge tree cannot be built piece by piece."""
        for info in self.infos:
            info.Set(Pipeline.UPDATE_PIECE_NUMBER(), 0)
            info.Set(Pipeline.UPDATE_NUMBER_OF_PIECES(), 1)
            info.Set(Pipeline.UPDATE_NUMBER_OF_GHOST_LEVELS(), 0)
            if info.Has(Pipeline.WHOLE_EXTENT()):
                info.Set(Pipeline.UPDATE_EXTENT(), info.Get(Pipeline.WHOLE_EXTENT()), 6)
            if time is not None:
                info.Set(Pipeline.UPDATE_TIME_STEP(), time)

    def blocks(self, time: float | None) -> list[Block]:
        """Shallow copies, since a source fills the same object at every step."""
        name = "" if time is None else f"t={time:.10g}"
        if time is not None:
            self.request(time)
            if not all([executive.Update(port) for executive, port in self._producers]):  # noqa: C419
                raise member_error(name, "its source failed. Check that its file exists and is whole.")
        blocks = []
        for index, info in enumerate(self.infos):
            place = f"input {index}" + (f" at {name}" if name else "")
            for block in blocks_in(
                info.Get(vtkDataObject.DATA_OBJECT()), place, name, {"TimeValue": time} if name else {}
            ):
                copy = None if block.data is None else block.data.NewInstance()
                if copy is not None:
                    copy.ShallowCopy(block.data)
                blocks.append(block._replace(data=copy))
        return blocks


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
