"""Argument: a scratch folder."""

import shutil
import sys
from pathlib import Path

from common import ROOT, matrix, pv

folder = Path(shutil.copytree(ROOT / "sample_data" / "drifting_peaks_0", Path(sys.argv[1]) / "steps"))
whole = (folder / "step_3.vti").read_bytes()
(folder / "step_3.vti").write_bytes(whole[: len(whole) // 2])
source = pv.OpenDataFile([str(file) for file in sorted(folder.iterdir())])
tracked = pv.BranchMapping(Input=source)
tracked.UpdatePipeline()
assert pv.OutputPort(tracked, 1).GetDataInformation().GetNumberOfPoints() == 0
(folder / "step_3.vti").write_bytes(whole)
pv.ReloadFiles(source)
assert matrix(tracked).shape == (8, 8)
