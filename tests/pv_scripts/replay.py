"""Plays the trace and the states in the folder given, and leaves a picture of each. A series may follow."""

import runpy
import sys
from pathlib import Path

from common import SERIES, pv

series = sys.argv[2] if sys.argv[2:] else SERIES
for name in "trace.py", "state.py", "state.pvsm":
    file = Path(sys.argv[1], name)
    if name == "trace.py":  # it began with the data open
        pv.Show(pv.OpenDataFile(series, registrationName=Path(series).name))
        pv.AssignViewToLayout()
    pv.LoadState(str(file)) if file.suffix == ".pvsm" else runpy.run_path(str(file))
    assert pv.FindSource("BranchMapping1").AutoThreshold
    pv.SaveScreenshot(f"{file}.png", pv.GetRenderViews()[0], ImageResolution=[400, 400])
    pv.ResetSession()
