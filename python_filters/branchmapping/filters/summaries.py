"""The filters that summarise the members of a BranchMapping filter, from its trees and in its colours."""

from __future__ import annotations

import dataclasses
from typing import Any, Callable

from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm

from ..datasets.outputs.summaries.vtk_objects import summary_objects
from ..errors import Aborted
from ..job.memo import Memo
from ..job.options import property_name
from ..job.study import Study
from ..job.summaries import kinds
from ..runtime.ranks import on_each
from .branch_mapping import study_behind
from .controller import global_communicator
from .ports import BLOCKS, POLY_DATA, TABLE
from .reporting import report_error, reported_warnings

_PORTS = {"Chart": POLY_DATA, "Table": TABLE, "Segmentation": BLOCKS, "Surfaces": POLY_DATA, "Labels": POLY_DATA}
_WITH_MAXIMA = {**_PORTS, "Features": POLY_DATA}
_ON_ONE_RANK = ("Chart", "Table", "Features")


class _SummaryFilter(VTKPythonAlgorithmBase):
    """Each field of `settings` has a setter, such as `SetCount(3)`. If an update fails, `error` holds why."""

    settings: Any
    ports = _PORTS

    def __init__(self) -> None:
        super().__init__(inputType="vtkDataObject", nOutputPorts=len(self.ports))
        self.error: BaseException | None = None
        self._failed_at: Any = None
        self._memo = Memo()

    def __init_subclass__(cls) -> None:
        for field in dataclasses.fields(cls.settings):
            setattr(cls, f"Set{property_name(field.name)}", _setter(field.name, type(field.default)))

    def FillOutputPortInformation(self, port: int, info: Any) -> int:
        info.Set(vtkDataObject.DATA_TYPE_NAME(), list(self.ports.values())[port])
        return 1

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        for port in range(len(self.ports)):
            outputs.GetInformationObject(port).Set(vtkAlgorithm.CAN_HANDLE_PIECE_REQUEST(), 1)
        return 1

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        # After a failure ParaView asks again for each port, view and time.
        state, comm = self.GetExecutive().GetPipelineMTime(), global_communicator()
        if all(comm.allgather(state == self._failed_at)):
            return 0
        self.SetAbortExecute(0)
        try:
            with reported_warnings(self):
                contents = self._contents(study_behind(self))
        except (Exception, KeyboardInterrupt) as error:
            self.error = Aborted("Interrupted.") if isinstance(error, KeyboardInterrupt) else error
            self._failed_at = state
            if comm.rank == 0:
                report_error(self, self.error)
            return 0
        self.error = self._failed_at = None
        for port, name in enumerate(self.ports):
            if comm.rank == 0 or name not in _ON_ONE_RANK:
                self.GetOutputData(outputs, port).ShallowCopy(contents[name])
        return 1

    def _contents(self, study: Study) -> dict[str, Any]:
        settings, step, options = self.settings, study.step, study.options

        def compute() -> Any:
            return on_each(study.comm, lambda: settings.compute(study, step, self._report))

        def show() -> dict[str, Any]:
            meshes, scene = settings.meshes(study, step, result, False), kinds.scene_for(study)
            return on_each(
                study.comm,
                lambda: summary_objects(settings.report(study, step, result), meshes, scene, options.columns),
            )

        result = self._memo.get("result", (study.trees, options.comparison, settings.key(study, step)), compute)
        return self._memo.get("contents", (result, settings, study.tracking(), options), show)

    def _report(self, done: int, total: int) -> None:
        self.UpdateProgress(done / total)
        if self.GetAbortExecute():
            raise Aborted("Stopped. Change a property to run again.")


def _setter(name: str, kind: Callable[[Any], Any]) -> Callable[[_SummaryFilter, Any], None]:
    def set_value(algorithm: _SummaryFilter, value: Any) -> None:
        if getattr(algorithm.settings, name) != kind(value):
            algorithm.settings = dataclasses.replace(algorithm.settings, **{name: kind(value)})
            algorithm.Modified()

    return set_value


class SummaryTree(_SummaryFilter):
    """The supertree or the barycentre of all members."""

    settings, ports = kinds.SummaryTree(), _WITH_MAXIMA


class ClusterCenters(_SummaryFilter):
    """The members in clusters, each with its barycentre."""

    settings, ports = kinds.ClusterCenters(), _WITH_MAXIMA


class KeyFrames(_SummaryFilter):
    """The steps from which the others are best rebuilt."""

    settings = kinds.KeyFrames()


class SelfSimilarity(_SummaryFilter):
    """The groups of like subtrees in one member."""

    settings = kinds.SelfSimilarity()
