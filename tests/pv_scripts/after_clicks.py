"""Runs in the GUI's Python shell once the clicks are played, and writes down what is on the screen."""

import json
import os
from pathlib import Path

from paraview import simple as pv
from paraview import smstate

folder = Path(os.environ["RESULT_FOLDER"])
compared = pv.FindSource("BranchMapping1")
shown = {
    view.GetXMLName(): [
        r.SMProxy.GetProperty("Input").GetOutputPortForConnection(0)
        for r in view.Representations
        if r.Visibility and getattr(r, "Input", None)
    ]
    for view in pv.GetViews()
}
table = pv.servermanager.Fetch(compared, idx=0)
first_row = [table.GetValue(0, k).ToDouble() for k in range(table.GetNumberOfRows())]
legends = [r.Title for r in pv.GetRenderViews()[0].Representations if r.Visibility and hasattr(r, "Title")]
(folder / "seen.json").write_text(json.dumps({"shown": shown, "first_row": first_row, "legends": legends}))
(folder / "state.py").write_text(smstate.get_state())
pv.SaveScreenshot(str(folder / "view.png"), pv.GetRenderViews()[0])
