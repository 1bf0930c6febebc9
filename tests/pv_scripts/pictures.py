"""Writes pictures into the folder given, which holds two steps each of volume_*.vti and noise_*.vti."""

import sys
from pathlib import Path

from common import SERIES, pv
from vtkmodules.util.numpy_support import vtk_to_numpy

folder = Path(sys.argv[1])
view = pv.CreateRenderView(ViewSize=[400, 400], OrientationAxesVisibility=0)


def picture(name, source, *ports):
    pv.HideAll(view)
    displays = [pv.Show(pv.OutputPort(source, port), view) for port in ports]
    pv.ResetCamera(view)
    pv.SaveScreenshot(str(folder / f"{name}.png"), view)
    return displays


tracked = pv.BranchMapping(Input=pv.OpenDataFile(SERIES), Matching="topology+position")
assert (tracked.AutoThreshold, tracked.TimeLimit, tracked.Layout) == (0, 0, "in place")
picture("markers", tracked, "Features", "Segmentation")
picture("regions", tracked, "Segmentation")
picture("labels", tracked, "Segmentation", "Labels")

curves = pv.PlotDataOverTime(Input=pv.OutputPort(tracked, "Features"), OnlyReportSelectionStatistics=0)
tables = pv.servermanager.Fetch(curves)
for block in range(tables.GetNumberOfBlocks()):
    ids, sizes, valid = (
        vtk_to_numpy(tables.GetBlock(block).GetColumnByName(n)) for n in ("FeatureId", "Size", "vtkValidPointMask")
    )
    assert len(set(ids[valid > 0])) == 1
    assert sizes[valid > 0].min() > 0
assert tables.GetNumberOfBlocks() == pv.OutputPort(tracked, "Tracks").GetDataInformation().GetNumberOfCells()

pv.HideAll(view)
peaks = pv.Threshold(
    Input=pv.OutputPort(tracked, 2), Scalars=["POINTS", "height"], LowerThreshold=0.3, UpperThreshold=9
)
display = pv.Show(pv.PassArrays(Input=peaks, PointDataArrays=["FeatureId"]), view, Ambient=1, Diffuse=0)
pv.ColorBy(display, ("POINTS", "FeatureId"))
pv.SaveScreenshot(str(folder / "by id.png"), view)
display.SetScalarBarVisibility(view, True)
pv.SaveScreenshot(str(folder / "legend.png"), view)
tracked.MaxFeatures = 1
pv.Render(view)
assert (
    len(display.LookupTable.IndexedColors) == 3 * pv.OutputPort(tracked, 4).GetDataInformation().GetNumberOfCells() < 27
)

volumes = pv.BranchMapping(
    Input=pv.OpenDataFile([str(folder / f"volume_{k}.vti") for k in range(2)]), PersistenceThreshold=1
)
box, _ = picture("volume", volumes, "Segmentation", "Surfaces")
assert box.Representation == "Outline"

many = pv.BranchMapping(Input=pv.OpenDataFile([str(folder / f"noise_{step}.vti") for step in range(2)]))
pv.HideAll(view)
view.ViewSize = [400, 900]
display = pv.Show(pv.OutputPort(many, "Features"), view, Opacity=0)
pv.ColorBy(display, ("POINTS", "FeatureId"))
display.SetScalarBarVisibility(view, True)
assert len(display.LookupTable.IndexedColors) > 300
pv.SaveScreenshot(str(folder / "long legend.png"), view)
many.FeatureIds = "2, 70-71"
pv.SaveScreenshot(str(folder / "picked legend.png"), view)
