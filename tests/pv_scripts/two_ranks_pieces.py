"""For `mpiexec -n 2 pvbatch`: meshes that arrive split across the ranks. Argument: a scratch folder."""

import os
import sys
from pathlib import Path

import numpy as np
from common import ROOT, pv
from common import matrix as distances  # a programmable filter puts NumPy's names into this module

import branchmapping as bm

sys.path.append(str(ROOT / "tests"))
from piece_support import KINDS, Volume, write_pvd

os.chdir(sys.argv[1])
rng = np.random.default_rng(1)
for number, kind in enumerate(KINDS):
    levels, origin = [5, 10**6][number % 2], rng.normal(size=3) * 10.0**number
    volumes = [Volume(rng.integers(0, levels, (5, 6, 8)) / levels, origin=origin) for _ in range(3)]
    expected = bm.distance_matrix(bm.read([volume.values for volume in volumes]), "wasserstein")
    entries = [(step, 0, KINDS[kind](volume.piece())) for step, volume in enumerate(volumes)]
    series = pv.OpenDataFile(str(write_pvd(Path(f"{kind}.pvd").resolve(), entries)))

    # Each rank keeps its side of a cut, with and without a layer of the other's.
    halves = pv.ProgrammableFilter(
        Input=series,
        Script=f"""
import sys
sys.path.append({str(ROOT / "tests")!r})
import piece_support, vtkmodules.vtkParallelCore as parallel
from vtkmodules.util.numpy_support import vtk_to_numpy
rank = parallel.vtkMultiProcessController.GetGlobalController().GetLocalProcessId()
values = vtk_to_numpy(self.GetInput().GetPointData().GetArray("f")).reshape(5, 6, 8)
box = [(0, 0, 3 * rank), (4, 5, 7 if rank else 3)]
piece = piece_support.Volume(values, origin={origin.tolist()}).piece(box, {number % 3}, stale=True)
self.GetOutput().Initialize()
self.GetOutput().ShallowCopy(piece_support.KINDS[{kind!r}](piece))
""",
    )
    scattered = pv.RedistributeDataSet(Input=pv.AppendDatasets(Input=halves))
    for source in [halves] if number % 3 else [halves, scattered]:
        compared = pv.BranchMapping(Input=source, Method="wasserstein")
        np.testing.assert_allclose(distances(compared), expected, rtol=1e-12)
        labelled = pv.OutputPort(compared, 2)
        labelled.UpdatePipeline(1)
        assert labelled.GetDataInformation().GetNumberOfPoints() >= 5 * 6 * 8
