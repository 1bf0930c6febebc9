"""Prints each summary. With "save" it saves a state into the folder given, and with "load" it takes and draws that."""

import sys
from pathlib import Path

from common import SERIES, pv

sys.modules.update(dict.fromkeys(["scipy", "matplotlib"]))  # importing them fails
folder = Path(sys.argv[1])
settings = {
    "SummaryTree": {"PointShares": "on"},
    "ClusterCenters": {"Count": 2},
    "KeyFrames": {"Count": 3},
    "SelfSimilarity": {"Member": 2},
}
if "load" in sys.argv:
    pv.LoadState(str(folder / "state.pvsm"))
else:
    compared = pv.BranchMapping(Input=pv.OpenDataFile(SERIES), PersistenceThreshold=1, Matching="topology+position")
    made = [getattr(pv, name)(registrationName=name, Input=compared, **own) for name, own in settings.items()]
    if "save" in sys.argv:
        pv.Show(made[0], pv.CreateRenderView())
        pv.SaveState(str(folder / "state.pvsm"))
for name, blocks in zip(settings, (1, 2, 3, 1)):
    summary = pv.FindSource(name)
    summary.UpdatePipeline()
    assert pv.OutputPort(summary, "Segmentation").GetDataInformation().GetNumberOfDataSets() == blocks, name
    table = pv.servermanager.Fetch(summary, idx=1)
    print(name, [table.GetValue(0, k).ToString() for k in range(table.GetNumberOfColumns())], table.GetNumberOfRows())
    if name == "SummaryTree":
        print("shares", pv.OutputPort(summary, "Segmentation").PointData["LikeliestShare"].GetRange())
if "load" in sys.argv:
    view = pv.GetRenderViews()[0]
    pv.ResetCamera(view)
    pv.SaveScreenshot(str(folder / "view.png"), view, ImageResolution=[1200, 900])
