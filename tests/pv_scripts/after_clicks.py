"""Imported in the GUI's Python shell, where it writes down what is on the screen between the clicks."""

import json
import os
from pathlib import Path

from paraview import simple as pv
from paraview import smstate, smtrace
from vtkmodules.util.numpy_support import vtk_to_numpy

FOLDER = Path(os.environ["RESULT_FOLDER"])
smtrace.start_trace()


def note(name):
    shown = {
        pv.servermanager.ProxyManager().GetProxyName("views", view.SMProxy): [
            r.Title if hasattr(r, "Title") else _port_name(r.SMProxy.GetProperty("Input"))
            for r in view.Representations
            if r.Visibility and (hasattr(r, "Title") or getattr(r, "Input", None))
        ]
        for view in pv.GetViews()
    }
    pair, sheet = pv.FindSource("CompareMembers1"), pv.FindView("SpreadSheetView1")
    seen = {"shown": shown, "hidden": list(sheet.HiddenColumnLabels), "pair": pair and list(pair.Members)}
    (FOLDER / f"{name}.json").write_text(json.dumps(seen))
    pv.SaveScreenshot(str(FOLDER / f"{name}.png"), pv.FindView("RenderView1"))


def keep_trace_and_state():
    (FOLDER / "trace.py").write_text(smtrace.stop_trace())
    (FOLDER / "state.py").write_text(smstate.get_state())
    pv.SaveState(str(FOLDER / "state.pvsm"))


def select_cell(row, column):
    heat_map = pv.FindSource("DistanceHeatMap1")
    cells = pv.servermanager.Fetch(heat_map).GetCellData()
    rows, columns = (vtk_to_numpy(cells.GetArray(name)) for name in ("Row", "Column"))
    pv.SelectIDs([0, int(((rows == row) & (columns == column)).argmax())], "CELL", Source=heat_map)


def _port_name(given):
    return given.GetProxy(0).GetOutputPortName(given.GetOutputPortForConnection(0))
