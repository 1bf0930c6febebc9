"""Writes a .pvsm, a Python state and a trace into the folder given."""

import sys
from pathlib import Path

from common import pv, sample
from paraview import smstate, smtrace

folder = Path(sys.argv[1])
smtrace.start_trace()
compared = pv.BranchMapping(
    registrationName="compared",
    Input=sample("fields"),
    ScalarArray=["POINTS", "height"],
    Cost="shifting",
    Squared=0,
    Layout="side by side",
    Matching="topology+position",
)
display = pv.Show(pv.OutputPort(compared, 2), pv.CreateRenderView())
(folder / "trace.py").write_text(smtrace.stop_trace())
assert display.MapScalars == 0
pv.ColorBy(display, ("POINTS", "height"))
assert display.MapScalars == 1
pv.ColorBy(display, ("POINTS", "FeatureColor"))
pv.SaveState(str(folder / "state.pvsm"))
(folder / "state.py").write_text(smstate.get_state())
