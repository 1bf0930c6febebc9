"""All time steps side by side, and under them their trees. Run: branchmapping paraview pvpython THIS OUT.png"""

import sys

from paraview import simple as pv

import branchmapping as bm

bm.load_plugin()

steps = pv.GroupTimeSteps(Input=pv.OpenDataFile(str(bm.SAMPLE_SERIES)))
tracked = pv.BranchMapping(Input=steps, PersistenceThreshold=1, Matching="topology+position")
tracked.Layout, tracked.Columns, tracked.TreeLayout = "side by side", 8, "planar"

layout = pv.CreateLayout()
layout.SplitVertical(0, 0.4)
white = {"UseColorPaletteForBackground": 0, "Background": [1, 1, 1], "OrientationAxesVisibility": 0}
top, bottom = pv.CreateRenderView(**white), pv.CreateRenderView(**white)
layout.AssignView(1, top)
layout.AssignView(2, bottom)
layout.SetSize(1680, 560)

for port in "Segmentation", "Features":
    pv.Show(pv.OutputPort(tracked, port), top)
for is_arc, width, opacity in (0, 1.5, 0.4), (1, 4, 1):  # the lines between matched maxima, then the arcs
    lines = pv.Threshold(Input=pv.OutputPort(tracked, "Trees"), Scalars=["CELLS", "IsArc"])
    lines.LowerThreshold = lines.UpperThreshold = is_arc
    style = {"LineWidth": width, "Opacity": opacity, "MapScalars": 0, "Ambient": 1, "Diffuse": 0}
    pv.Show(lines, bottom, ColorArrayName=["CELLS", "FeatureColor"], **style)
for view, half_height in (top, 56), (bottom, 0.58):
    pv.Render(view)
    pv.ResetCamera(view)
    view.CameraParallelProjection, view.CameraParallelScale = 1, half_height
pv.SaveScreenshot(sys.argv[1], layout)
