"""Runs in pvpython: times TTK's matrix filter on one thread. Reads and rewrites the JSON file given."""

from __future__ import annotations

import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkMultiBlockDataSet, vtkUnstructuredGrid

from branchmapping.datasets.arrays import add_arrays

EXACT = {"AssignmentSolver": 2, "EpsilonTree1": 0.0, "Epsilon2Tree1": 100.0, "Epsilon3Tree1": 100.0}
QUIET = {"Debug_UseAllCores": 0, "Debug_ThreadNumber": 1, "Debug_DebugLevel": 0}


def as_blocks(trees: list[dict[str, list[float]]]) -> Any:
    roles = vtkMultiBlockDataSet(), vtkMultiBlockDataSet()
    for index, tree in enumerate(trees):
        parent, nodes, arcs = np.array(tree["parent"], np.int32), vtkUnstructuredGrid(), vtkUnstructuredGrid()
        ids = np.arange(len(parent), dtype=np.int32)
        add_arrays(nodes.GetPointData(), {"Scalar": np.array(tree["value"], np.float32), "NodeId": ids})
        add_arrays(arcs.GetCellData(), {"upNodeId": parent[parent >= 0], "downNodeId": ids[parent >= 0]})
        roles[0].SetBlock(index, nodes)
        roles[1].SetBlock(index, arcs)
    both = vtkMultiBlockDataSet()
    both.SetBlock(0, roles[0])
    both.SetBlock(1, roles[1])
    return both


def run(trees: list[dict[str, list[float]]], properties: dict[str, float]) -> tuple[float, list[list[float]]]:
    proxy = servermanager.ProxyManager().NewProxy("filters", "MergeTreeDistanceMatrix")
    for name, value in {**EXACT, **QUIET, **properties}.items():
        servermanager.vtkSMPropertyHelper(proxy, name).Set(value)
    proxy.UpdateVTKObjects()
    algorithm = proxy.GetClientSideObject()
    algorithm.SetInputDataObject(0, as_blocks(trees))
    begin = time.perf_counter()
    algorithm.Update()
    seconds, table = time.perf_counter() - begin, algorithm.GetOutputDataObject(0)
    return seconds, [vtk_to_numpy(table.GetColumn(k)).tolist() for k in range(len(trees))]


if __name__ == "__main__":
    if not hasattr(simple, "TTKMergeTreeDistanceMatrix"):
        simple.LoadDistributedPlugin("TopologyToolKit", ns=vars(simple))
    file = Path(sys.argv[1])
    job = json.loads(file.read_text())
    if "squared" in job:
        # Releases differ in which setting squares the costs: deleting 3 and 4 tells, by giving 5 or 7.
        probe: list[Any] = [
            {"parent": [-1, 0, 1, 1, 3, 3], "value": [0, 1, 4, 2, 6, 9]},
            {"parent": [-1, 0], "value": [0, 9]},
        ]
        result = run(probe, {"Backend": 3, "BranchMetric": 2, "DistanceSquaredRoot": 1})[1][0][1]
        job["properties"]["DistanceSquaredRoot"] = int(job["squared"] == (result < 6))
    runs = [run(job["trees"], job["properties"])]
    while sum(seconds for seconds, _ in runs) < 1.5 and not job.get("once"):
        runs.append(run(job["trees"], job["properties"]))
    file.write_text(json.dumps(min(runs)))
