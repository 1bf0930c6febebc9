"""Arguments: the port of a pvserver on this machine, and a picture to write."""

import sys

import numpy as np
from common import ROOT, SERIES, assert_ttks_matrix, matrix, pv, sample

sys.path.insert(0, str(ROOT / "python_filters"))
import branchmapping as bm

pv.Connect("localhost", int(sys.argv[1]))
bm.load_plugin()
compared = pv.BranchMapping(Input=sample("ftm_split"), Layout="side by side")
assert_ttks_matrix(compared)
assert pv.OutputPort(compared, 1).GetDataInformation().GetNumberOfPoints() == 5 + 6 + 7 + 5
assert pv.OutputPort(compared, 2).GetDataInformation().GetNumberOfPoints() == 4 * 40 * 40
pv.Show(pv.OutputPort(compared, 2))
pv.Render()
pv.SaveScreenshot(sys.argv[2])
np.testing.assert_allclose(
    matrix(pv.BranchMapping(Input=pv.OpenDataFile(SERIES), Matching="topology+position")),
    bm.distance_matrix(bm.read(SERIES)),
)
pv.Disconnect()
