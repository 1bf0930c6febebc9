"""For `mpiexec -n 2 pvbatch`."""

import numpy as np
from common import SERIES, assert_ttks_matrix, matrix, pv, sample, value_range

import branchmapping as bm

for name in "ftm_split", "fields":
    compared = pv.BranchMapping(Input=sample(name))
    assert_ttks_matrix(compared)
    meshes = pv.ProcessIdScalars if hasattr(pv, "ProcessIdScalars") else pv.ProcessIds
    assert value_range(
        meshes(Input=pv.OutputPort(compared, 2)),
        0,
        "ProcessId" if hasattr(pv, "ProcessIdScalars") else "PointProcessIds",
    ) == (0, 1)
    assert pv.OutputPort(compared, 2).GetDataInformation().GetNumberOfPoints() == 4 * 40 * 40
    heat_map = pv.DistanceHeatMap(Input=compared)
    heat_map.UpdatePipeline()
    assert heat_map.GetDataInformation().GetNumberOfCells() == 16

tracked = pv.BranchMapping(Input=pv.OpenDataFile(SERIES), Matching="topology+position")
np.testing.assert_allclose(matrix(tracked), bm.distance_matrix(bm.read(SERIES)), rtol=1e-13)
for step in 3, 4:
    pv.OutputPort(tracked, 2).UpdatePipeline(step)
    assert pv.OutputPort(tracked, 2).GetDataInformation().GetNumberOfPoints() == 96 * 96


def per_rank(source, script):
    prelude = "from vtkmodules.vtkParallelCore import vtkMultiProcessController as C\n"
    prelude += "rank = C.GetGlobalController().GetLocalProcessId()\n"
    return pv.ProgrammableFilter(Input=source, Script=prelude + "self.GetOutput().DeepCopy(self.GetInput())\n" + script)


on_rank_1_only = "if rank == 0: self.GetOutput().Initialize()"
assert_ttks_matrix(pv.BranchMapping(Input=per_rank(sample("ftm_split"), on_rank_1_only)))
dealt_out = "for k in rank, rank + 2: self.GetOutput().SetBlock(k, None)"
assert_ttks_matrix(pv.BranchMapping(Input=per_rank(sample("fields"), dealt_out)))

print("errors from here on", flush=True)
one_bad_member = "self.GetOutput().GetBlock(3).GetPointData().GetArray('height').Fill(float('nan'))"
pv.BranchMapping(Input=per_rank(sample("fields"), one_bad_member)).UpdatePipeline()
assert_ttks_matrix(pv.BranchMapping(Input=sample("fields")))
