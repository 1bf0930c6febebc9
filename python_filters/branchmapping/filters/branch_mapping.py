"""The BranchMapping filter."""

from __future__ import annotations

import dataclasses
from typing import Any, Callable

import numpy as np
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm, vtkExecutive
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ..errors import Aborted, InputError
from ..job.options import Options
from ..job.study import Memo, Study
from ..runtime.progress import Report
from ..runtime.ranks import on_each
from .controller import global_communicator
from .ports import PORT_TYPES, port_contents
from .reporting import report_error, reported_warnings
from .series import Series
from .upstream import Upstream

_READING = ("scalar_array", "prefer_cells", "component", "tree_type", "time_step_range", "time_stride")


class BranchMapping(VTKPythonAlgorithmBase):
    """Merge trees or scalar fields in; the distance matrix and maxima labelled by feature out.

    Each property of the ParaView panel has a setter, such as `SetPersistenceThreshold(2)`. If an update
    fails, the outputs are empty and `error` holds the exception.
    """

    def __init__(self) -> None:
        super().__init__(nInputPorts=1, inputType="vtkDataObject", nOutputPorts=len(PORT_TYPES))
        self.options = Options()
        self.error: BaseException | None = None
        self._failed_at: Any = None
        self._study = Study(global_communicator())
        self._memo = Memo()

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

    def FillInputPortInformation(self, port: int, info: Any) -> int:
        info.Set(vtkAlgorithm.INPUT_IS_REPEATABLE(), 1)
        return super().FillInputPortInformation(port, info)  # type: ignore[no-any-return]

    def FillOutputPortInformation(self, port: int, info: Any) -> int:
        info.Set(vtkDataObject.DATA_TYPE_NAME(), PORT_TYPES[port])
        return 1

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        times = self._times(Upstream(inputs[0]))
        for info in map(outputs.GetInformationObject, range(len(PORT_TYPES))):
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
        upstream = Upstream(inputs[0])
        step = _requested_step(request, outputs, self._times(upstream))
        # After a failure ParaView asks again for each port and view.
        if all(self._study.comm.allgather(self._failed_at == (self.GetMTime(), upstream.state(), step))):
            return 0
        self.SetAbortExecute(0)  # newer VTK leaves it set
        try:
            with reported_warnings(self):
                contents = self._execute(upstream, step)
        except (Exception, KeyboardInterrupt) as error:
            self.error = Aborted("Interrupted.") if isinstance(error, KeyboardInterrupt) else error
            self._failed_at = (self.GetMTime(), upstream.state(), step)
            if self._study.comm.rank == 0:
                report_error(self, self.error)
            return 0
        self.error = self._failed_at = None
        for port, content in enumerate(contents):
            if content is not None:
                self.GetOutputData(outputs, port).ShallowCopy(content)
        return 1

    def _execute(self, upstream: Upstream, step: int) -> list[Any]:
        study, options = self._study, self.options
        options.check()
        key = (upstream.state(), [getattr(options, name) for name in _READING])
        series = self._memo.get(
            "series", key, lambda: Series(upstream, options, study.comm, self._progress("trees", 0.0, 0.3))
        )
        study.use(series.trees, series.joins, options)
        matrix = study.matrix(self._progress("distances", 0.3, 0.7)) if options.compute_matrix else None
        tracking = study.tracking(self._progress("matchings", 0.7, 1.0))
        segmented = on_each(study.comm, lambda: series.segmented(upstream, step))
        return on_each(study.comm, lambda: port_contents(study, matrix, tracking, series, segmented, step, self._memo))

    def _times(self, upstream: Upstream) -> list[float]:
        try:
            return upstream.times(self.options)
        except InputError:
            return []  # RequestData reports it

    def _progress(self, stage: str, begin: float, end: float) -> Report:
        def report(done: int, total: int) -> None:
            self.UpdateProgress(begin + (end - begin) * done / max(total, 1))
            if self.GetAbortExecute():
                raise Aborted(f"Stopped while computing the {stage}. Change a property to run again.")

        return report


def _requested_step(request: Any, outputs: Any, times: list[float]) -> int:
    """The last step that is not after the requested time."""
    info = outputs.GetInformationObject(max(request.Get(vtkExecutive.FROM_OUTPUT_PORT()), 0))
    if not times or not info.Has(Pipeline.UPDATE_TIME_STEP()):
        return 0
    rounding = 1e-9 * (times[-1] - times[0])
    return max(int(np.searchsorted(times, info.Get(Pipeline.UPDATE_TIME_STEP()) + rounding, side="right")) - 1, 0)


def _setter(name: str, kind: Callable[[Any], Any]) -> Callable[[BranchMapping, Any], None]:
    return lambda algorithm, value: algorithm.set_options(**{name: kind(value)})


for _field in dataclasses.fields(Options):
    _method = "Set" + _field.name.title().replace("_", "")
    if _method not in vars(BranchMapping):
        setattr(BranchMapping, _method, _setter(_field.name, type(_field.default)))
