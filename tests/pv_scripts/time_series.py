import numpy as np
from common import ROOT, SERIES, matrix, pv, value_range

from branchmapping.job import series

sweeps, sweep = [], series.Series.__init__
series.Series.__init__ = lambda *arguments: sweeps.append(sweep(*arguments))

files = [str(ROOT / "sample_data" / "drifting_peaks_0" / f"step_{k}.vti") for k in range(8)]
grouped = matrix(pv.BranchMapping(Input=pv.GroupTimeSteps(Input=pv.OpenDataFile(SERIES)), Matching="topology+position"))
assert grouped.shape == (8, 8)
for source in pv.OpenDataFile(SERIES), pv.OpenDataFile(files):
    sweeps.clear()
    tracked = pv.BranchMapping(Input=source, Matching="topology+position")
    np.testing.assert_array_equal(matrix(tracked), grouped)
    view = pv.CreateRenderView()
    for port in 1, 2:
        pv.Show(pv.OutputPort(tracked, port), view)
    for step in [*range(8), 2]:
        view.ViewTime = step
        pv.Render(view)
        assert value_range(tracked, 1, "MemberId") == (step, step)
        assert value_range(tracked, 2, "height") == pv.OpenDataFile(files[step]).PointData["height"].GetRange()
    assert len(sweeps) == 1
    tracked.TimeStepRange, tracked.TimeStride = [1, 6], 2
    np.testing.assert_array_equal(matrix(tracked), grouped[1:7:2, 1:7:2])
