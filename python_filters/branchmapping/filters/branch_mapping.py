"""The BranchMapping filter."""

from __future__ import annotations

import dataclasses
import functools
from typing import Any, Callable

import numpy as np
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm, vtkExecutive
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ..datasets.meshes.distributed import on_every_rank
from ..errors import Aborted, InputError
from ..job.curve import level_in_use
from ..job.memo import Memo
from ..job.options import FIELDS, READING, Options, property_name
from ..job.series import Series
from ..job.study import Study
from ..job.waiting import announcing_reading, duration
from ..runtime.progress import Report
from .controller import global_communicator
from .ports import PORTS, port_contents
from .producers import step_at
from .reporting import ProgressBar, report_error, report_note, reported_warnings, show_waiting_warnings
from .upstream import Upstream


class BranchMapping(VTKPythonAlgorithmBase):
    """Merge trees or scalar fields in; the distance matrix and maxima labelled by feature out.

    Each property of the ParaView panel has a setter, such as `SetPersistenceThreshold(2)`. If an update
    fails, the outputs are empty and `error` holds the exception.
    """

    def __init__(self) -> None:
        super().__init__(nInputPorts=1, inputType="vtkDataObject", nOutputPorts=len(PORTS))
        self.options = Options()
        self.error: BaseException | None = None
        self.has_result = False
        self._failed_at: Any = None
        self.study = Study(global_communicator())
        self._memo = Memo()

    @staticmethod
    def name_of_source(algorithm: Any) -> str:
        """ParaView puts in the names of its pipeline browser."""
        return ""

    def set_options(self, **changes: Any) -> None:
        options = dataclasses.replace(self.options, **changes)
        if options != self.options:
            self.options = options
            self.Modified()

    def SetScalarArray(self, *selection: Any) -> None:
        """An array's name; or, as ParaView passes it, (index, port, connection, association, name)."""
        on_cells = len(selection) > 1 and int(selection[-2] or 0) == vtkDataObject.FIELD_ASSOCIATION_CELLS
        self.set_options(
            scalar_array="" if selection[-1] in (None, "(automatic)") else selection[-1], prefer_cells=on_cells
        )

    def SetTimeStepRange(self, first: int, last: int) -> None:
        self.set_options(time_step_range=(first, last))

    def GetThresholdInUse(self) -> str:
        return f"{level_in_use(self.study.trees):.6g}" if self.has_result else ""

    def GetFeatureColors(self) -> str:
        """Six hexadecimal digits for each id. This is how a client learns them."""
        return self.study.tracking().colors.tobytes().hex() if self.has_result else ""

    def GetLivelyTime(self) -> str:
        """The time with the most features, if the one shown has none to tell apart, as early in a simulation."""
        if not self.has_result:
            return ""
        series, counts = self.study.series, np.array([len(tree.leaves) for tree in self.study.trees])
        time = series.steps[series.step_of[int(counts.argmax())]].time
        is_dull = counts[series.shown_at(self.study.step)].max(initial=0) <= 1 < counts.max()
        return repr(float(time)) if is_dull and time is not None else ""

    def FillInputPortInformation(self, port: int, info: Any) -> int:
        info.Set(vtkAlgorithm.INPUT_IS_REPEATABLE(), 1)
        return super().FillInputPortInformation(port, info)  # type: ignore[no-any-return]

    def FillOutputPortInformation(self, port: int, info: Any) -> int:
        info.Set(vtkDataObject.DATA_TYPE_NAME(), list(PORTS.values())[port])
        return 1

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        times = self._times(Upstream(inputs[0]))
        for info in map(outputs.GetInformationObject, range(len(PORTS))):
            for key in Pipeline.TIME_STEPS(), Pipeline.TIME_RANGE(), Pipeline.WHOLE_EXTENT():
                info.Remove(key)
            if times:
                info.Set(Pipeline.TIME_STEPS(), times, len(times))
                info.Set(Pipeline.TIME_RANGE(), [times[0], times[-1]], 2)
            info.Set(vtkAlgorithm.CAN_HANDLE_PIECE_REQUEST(), 1)
        return 1

    def RequestUpdateExtent(self, request: Any, inputs: Any, outputs: Any) -> int:
        upstream = Upstream(inputs[0])
        times = self._times(upstream)
        upstream.request(times[_requested_step(request, outputs, times)] if times else None)
        return 1

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        upstream = Upstream(inputs[0], self.name_of_source)
        step, state = _requested_step(request, outputs, self._times(upstream)), (self.GetMTime(), upstream.state())
        # After a failure ParaView asks again for each port, view and time.
        if all(self.study.comm.allgather(self._failed_at in ((state, None), (state, step)))):
            return 0
        self.SetAbortExecute(0)  # newer VTK leaves it set
        self._failed_at, self.has_result = (state, None), False
        try:
            with reported_warnings(self):
                self._compute(upstream)
                self._failed_at, self.has_result = (state, step), True
                self.study.step = step
                contents = port_contents(self.study, step, self._memo)
        except (Exception, KeyboardInterrupt) as error:
            self.error = Aborted("Interrupted.") if isinstance(error, KeyboardInterrupt) else error
            if self.study.comm.rank == 0:
                report_error(self, self.error)
            return 0
        self.error = self._failed_at = None
        for port, name in enumerate(PORTS):
            if contents.get(name) is not None:
                self.GetOutputData(outputs, port).ShallowCopy(contents[name])
        return 1

    def _compute(self, upstream: Upstream) -> None:
        """All that does not depend on the time."""
        study, options = self.study, self.options
        options.check()
        self.SetProgressText("Building trees")

        def sweep() -> Series:
            complete = functools.partial(on_every_rank, comm=study.comm)
            progress = announcing_reading(self._progress("trees", 0.0, 0.3), options)
            return Series(upstream.steps(options), options, study.comm, progress, complete)

        study.use(self._memo.get("series", (upstream.state(), options.of(READING)), sweep), options)
        if study.comm.rank == 0:
            self._memo.get("note", study.trees, lambda: report_note(self, study.threshold_note()))
        seconds = study.announce(options.compute_matrix, tracking=True)
        self.SetProgressText(f"Comparing, about {duration(seconds)}")
        if options.compute_matrix:
            study.matrix(self._progress("distances", 0.3, 0.7))
        study.tracking(self._progress("matchings", 0.7, 0.9))
        study.measures(self._progress("measures", 0.9, 1.0))

    def _times(self, upstream: Upstream) -> list[float]:
        try:
            return [step.time for step in upstream.steps(self.options) if step.time is not None]
        except InputError:
            return []  # RequestData reports it

    def _progress(self, stage: str, begin: float, end: float) -> Report:
        bar = ProgressBar()

        def report(done: int, total: int) -> None:
            show_waiting_warnings()
            bar.show(self, begin + (end - begin) * done / max(total, 1))
            if self.GetAbortExecute():
                raise Aborted(f"Stopped while computing the {stage}. Change a property to run again.")

        return report


def study_behind(algorithm: Any) -> Study:
    """That of the BranchMapping filter from which the algorithm's input comes."""
    while algorithm.GetNumberOfInputPorts() and algorithm.GetNumberOfInputConnections(0):
        algorithm = algorithm.GetInputAlgorithm()
        if isinstance(algorithm, BranchMapping):
            if not algorithm.has_result:
                raise InputError("Branch Mapping has no result. Mend its error first.")
            return algorithm.study
    raise InputError("The input does not come from Branch Mapping. Choose one of that filter's ports.")


def _requested_step(request: Any, outputs: Any, times: list[float]) -> int:
    """The last step that is not after the requested time."""
    info = outputs.GetInformationObject(max(request.Get(vtkExecutive.FROM_OUTPUT_PORT()), 0))
    if not times or not info.Has(Pipeline.UPDATE_TIME_STEP()):
        return 0
    return step_at(times, info.Get(Pipeline.UPDATE_TIME_STEP()))


def _setter(name: str, kind: Callable[[Any], Any]) -> Callable[[BranchMapping, Any], None]:
    """ParaView passes None for an empty text."""
    return lambda algorithm, value: algorithm.set_options(**{name: kind("" if value is None else value)})


for _name, _field in FIELDS.items():
    if f"Set{property_name(_name)}" not in vars(BranchMapping):
        setattr(BranchMapping, f"Set{property_name(_name)}", _setter(_name, type(_field.default)))
