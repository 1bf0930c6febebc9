"""A filter's input connections."""

from __future__ import annotations

import functools
from typing import Any

from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkExecutive
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ..datasets.member import Block
from ..datasets.meshes.blocks import blocks_in
from ..errors import InputError, member_error
from ..job.options import Options
from ..job.steps import Step, chosen_steps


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

    def steps(self, options: Options) -> list[Step]:
        """The chosen time steps; or one without a time, unless the input has several."""
        key = Pipeline.TIME_STEPS()
        steps = [tuple(info.Get(key)) if info.Length(key) > 1 else () for info in self.infos]
        for index in (k for k, own in enumerate(steps) if own != steps[0]):
            raise InputError(
                f"Input {index} has other time steps ({len(steps[index])}) than input 0 ({len(steps[0])}). "
                "Give inputs of the same time steps, or pass each series through Group Time Steps."
            )
        if not steps[0]:
            return [Step(functools.partial(self._blocks, None), "", is_whole=True)]
        return chosen_steps(
            [Step(functools.partial(self._blocks, time), _name(time), time, is_whole=True) for time in steps[0]],
            options,
        )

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

    def _blocks(self, time: float | None) -> list[Block]:
        """Shallow copies, since a source fills the same object at every step."""
        name = "" if time is None else _name(time)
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


def _name(time: float) -> str:
    return f"t={time:.10g}"
