"""One tree for an ensemble, beside how often each point lies in a feature.

Run: branchmapping paraview pvpython THIS OUT.png ENSEMBLE.pvd

Make the data with: python -m sample_data ensemble_with_outlier FOLDER
"""

import sys

from paraview import simple as pv

import branchmapping as bm

bm.load_plugin()

members = pv.GroupTimeSteps(Input=pv.OpenDataFile(sys.argv[2]))
compared = pv.BranchMapping(Input=members, PersistenceThreshold=1, Order="ensemble", Matching="topology+position")
summary = pv.SummaryTree(Input=compared)

layout = pv.CreateLayout()
layout.SplitHorizontal(0, 0.35)
for place, port in enumerate(["Segmentation", "Chart"], 1):
    view = pv.CreateRenderView(UseColorPaletteForBackground=0, Background=[1, 1, 1], OrientationAxesVisibility=0)
    layout.AssignView(place, view)
    pv.Show(pv.OutputPort(summary, port), view)
layout.SetSize(1500, 620)
for view, half_height in zip(pv.GetRenderViews(), (85, 0.51)):
    pv.Render(view)
    pv.ResetCamera(view)
    view.CameraParallelProjection, view.CameraParallelScale = 1, half_height
pv.SaveScreenshot(sys.argv[1], layout)
