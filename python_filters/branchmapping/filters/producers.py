"""What stands upstream of an input, and whether it delivered the step that it was asked for."""

from __future__ import annotations

import contextlib
import functools
import importlib
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.misc import calldata_type
from vtkmodules.vtkCommonCore import VTK_STRING, vtkOutputWindow
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ..datasets.files.formats import NO_POINTS, READERS

#: Times agree if they differ by no more than rounding to float32, relative to their size.
ROUNDING = 2e-7


def chain(algorithm: Any) -> list[Any]:
    """The algorithm and those before it, by their first inputs, without ParaView's invisible ones."""
    _import_readers()
    found = []
    while algorithm is not None:
        found += [] if algorithm.IsA("vtkPVPostFilter") else [algorithm]
        connected = algorithm.GetNumberOfInputPorts() and algorithm.GetNumberOfInputConnections(0)
        algorithm = algorithm.GetInputAlgorithm(0, 0) if connected else None
    return found


@functools.cache
def _import_readers() -> None:
    """VTK takes a class that Python meets before its module for its base class, from then on."""
    modules = {f"vtkmodules.{module}" for module, _ in READERS.values()} | {"paraview.modules.vtkPVVTKExtensionsIOCore"}
    for module in sorted(modules) if "paraview" in sys.modules else ():
        with contextlib.suppress(ImportError):
            importlib.import_module(module)


def file_of(reader: Any) -> Path | None:
    for method in "GetCurrentFileName", "GetFileName":
        with contextlib.suppress(AttributeError, TypeError):
            name = getattr(reader, method)()
            return Path(name) if name else None
    return None


def times_of(info: Any) -> np.ndarray:
    return np.unique(info.Get(Pipeline.TIME_STEPS()) or ())


def step_at(times: Any, time: float) -> int:
    """The step that differs from `time` by rounding alone, or else the last one before it."""
    nearest = int(abs(np.subtract(times, time)).argmin())
    return nearest if is_close(times, nearest, time) else max(int(np.searchsorted(times, time)) - 1, 0)


def is_close(times: Any, step: int, time: float) -> bool:
    gap = np.diff(times[max(step - 1, 0) : step + 2]).min(initial=np.inf)
    return bool(abs(time - times[step]) <= min(max(ROUNDING * abs(time), 1e-6 * gap), gap / 4))


def steps_off(algorithm: Any) -> int:
    """1 if its data is of a later step than the one asked for, -1 if of an earlier one, else 0."""
    for upstream in chain(algorithm):
        info = upstream.GetOutputInformation(0)
        times, data = times_of(info), info.Get(vtkDataObject.DATA_OBJECT())
        if len(times) < 2 or data is None or not info.Has(Pipeline.UPDATE_TIME_STEP()):
            continue
        asked = info.Get(Pipeline.UPDATE_TIME_STEP())
        wanted, stamp = step_at(times, asked), data.GetInformation()
        given = stamp.Get(vtkDataObject.DATA_TIME_STEP()) if stamp.Has(vtkDataObject.DATA_TIME_STEP()) else asked
        if not is_close(times, wanted, asked):
            continue
        nearest = step_at(times, given)
        if nearest != wanted and is_close(times, nearest, given):
            return 1 if nearest > wanted else -1
        # A file series takes the last file that is not after the time, and does not say which.
        if given == asked < times[wanted] and upstream.IsA("vtkFileSeriesReader"):
            return -1
    return 0


def is_cropped(reader: Any) -> bool:
    """A series of files reads each within the extent of the first."""
    data = reader.GetOutputDataObject(0)
    if not reader.IsA("vtkFileSeriesReader") or not hasattr(data, "GetExtent") or reader.GetNumberOfFileNames() < 2:
        return False
    alone = reader.GetReader().NewInstance()
    if not hasattr(alone, "SetFileName") or not alone.GetClassName().startswith(("vtkXML", "vtkPDataSet", "vtkHDF")):
        return False
    alone.SetFileName(reader.GetCurrentFileName())
    alone.UpdateInformation()
    return alone.GetOutputInformation(0).Get(Pipeline.WHOLE_EXTENT()) not in (None, data.GetExtent())


@contextlib.contextmanager
def errors_seen() -> Iterator[list[str]]:
    """A reader that fails often says so, and hands on empty data as if all were well."""
    window, errors = vtkOutputWindow.GetInstance(), []

    @calldata_type(VTK_STRING)
    def note(_: Any, __: str, text: str) -> None:
        if NO_POINTS not in str(text):
            errors.append(text)

    observer = window.AddObserver("ErrorEvent", note)
    try:
        yield errors
    finally:
        window.RemoveObserver(observer)
