"""Runs in pvpython, for whole_job.py. Arguments: "ttk" or an engine, the fields, the threshold, the result's file."""

from __future__ import annotations

import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from paraview import servermanager, simple
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonDataModel import vtkMultiBlockDataSet
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from branchmapping.datasets.arrays import image_of, to_numpy
from branchmapping.filters import BranchMapping
from branchmapping.runtime.engines import has_numba

ARRAY = "velocityMag"
_RUNS = 5


def grouped(blocks: list[Any]) -> Any:
    group = vtkMultiBlockDataSet()
    for index, block in enumerate(blocks):
        group.SetBlock(index, block)
    return group


def matrix_in(table: Any) -> list[list[float]]:
    return [to_numpy(table.GetColumnByName(f"Tree{k:02}")).tolist() for k in range(table.GetNumberOfRows())]


def ttk_filter(name: str, data: Any, **properties: float) -> Any:
    proxy = servermanager.ProxyManager().NewProxy("filters", name)
    for key, value in {"Debug_DebugLevel": 0, **properties}.items():
        servermanager.vtkSMPropertyHelper(proxy, key).Set(value)
    proxy.UpdateVTKObjects()
    algorithm = proxy.GetClientSideObject()
    algorithm.SetInputDataObject(0, data)
    algorithm.SetInputArrayToProcess(0, 0, 0, 0, ARRAY)
    algorithm.Update()
    return algorithm


def with_ttk(images: list[Any], percent: float) -> dict[str, Any]:
    from ttk_side import EXACT, run

    if not hasattr(simple, "TTKMergeTreeDistanceMatrix"):
        simple.LoadDistributedPlugin("TopologyToolKit", ns=vars(simple))
    # Releases differ in which setting squares the costs. Two deletions, of 3 and 4, then cost 5.
    pair: list[Any] = [{"parent": [-1, 0, 1, 1, 1], "value": [0, 1, 4, 5, 9]}, {"parent": [-1, 0], "value": [0, 9]}]
    squares = int(run(pair, {"Backend": 3, "BranchMetric": 2, "DistanceSquaredRoot": 1})[1][0][1] < 6)
    begin, trees = time.perf_counter(), []
    for image in images:
        maxima_only = {"PairType": 2, "PersistenceThreshold": percent / 100}
        simplified = ttk_filter("ttkTopologicalSimplificationByPersistence", image, **maxima_only)
        trees.append(ttk_filter("ttkMergeTree", simplified.GetOutputDataObject(0), **{"Tree Type": 1}))
    ports = grouped([grouped([tree.GetOutputDataObject(port) for tree in trees]) for port in range(2)])
    matrix = ttk_filter(
        "MergeTreeDistanceMatrix", ports, Backend=3, BranchMetric=1, DistanceSquaredRoot=squares, **EXACT
    )
    return {"seconds": time.perf_counter() - begin, "matrix": matrix_in(matrix.GetOutputDataObject(0))}


def with_filter(images: list[Any], percent: float, engine: str) -> dict[str, Any]:
    """The least time of several runs of a new filter. The first one loads the compiled code."""
    seconds: dict[str, float] = {}
    for job, has_surfaces in [("all ports", True), ("all ports but Surfaces", False)] * _RUNS:
        algorithm = BranchMapping()
        algorithm.set_options(
            scalar_array=ARRAY, persistence_threshold=percent, engine=engine, compute_surfaces=has_surfaces
        )
        algorithm.AddInputDataObject(grouped(images))
        begin = time.perf_counter()
        algorithm.Update()
        seconds[job] = min(time.perf_counter() - begin, seconds.get(job, float("inf")))
    matrix = matrix_in(algorithm.GetOutputDataObject(0))
    return {"seconds": seconds, "matrix": matrix, "steps": step_seconds(images, percent, engine)}


class Playback(VTKPythonAlgorithmBase):
    """A time series that takes no time to read."""

    def __init__(self, images: list[Any]) -> None:
        super().__init__(nInputPorts=0, outputType="vtkImageData")
        self.images = images

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        info, count = outputs.GetInformationObject(0), len(self.images)
        info.Set(Pipeline.TIME_STEPS(), list(range(count)), count)
        info.Set(Pipeline.TIME_RANGE(), [0, count - 1], 2)
        info.Set(Pipeline.WHOLE_EXTENT(), self.images[0].GetExtent(), 6)
        return 1

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        step = outputs.GetInformationObject(0).Get(Pipeline.UPDATE_TIME_STEP()) or 0
        self.GetOutputData(outputs, 0).ShallowCopy(self.images[int(step)])
        return 1


def step_seconds(images: list[Any], percent: float, engine: str) -> list[float]:
    """For each step, the least time to fill all ports with it."""
    source, algorithm, seconds = Playback(images), BranchMapping(), np.empty((_RUNS, len(images)))
    algorithm.set_options(scalar_array=ARRAY, persistence_threshold=percent, engine=engine)
    algorithm.AddInputConnection(source.GetOutputPort())
    algorithm.UpdateTimeStep(len(images) - 1)
    for run, step in np.ndindex(seconds.shape):
        begin = time.perf_counter()
        algorithm.UpdateTimeStep(step)
        seconds[run, step] = time.perf_counter() - begin
    return seconds.min(axis=0).tolist()  # type: ignore[no-any-return]


if __name__ == "__main__":
    side, volumes, threshold, result = sys.argv[1:]
    fields = [image_of(volume, ARRAY) for volume in np.load(volumes)]
    if side == "ttk":
        found = with_ttk(fields, float(threshold))
    else:
        found = with_filter(fields, float(threshold), side) if side == "numpy" or has_numba() else {}
    Path(result).write_text(json.dumps(found))
