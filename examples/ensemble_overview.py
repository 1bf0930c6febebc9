"""An ensemble beside its sorted matrix. Run: branchmapping paraview pvpython THIS OUT.png ENSEMBLE.pvd

Make the data with: python -m sample_data ensemble_with_outlier FOLDER
"""

import sys

from paraview import simple as pv

import branchmapping as bm

bm.load_plugin()

members = pv.GroupTimeSteps(Input=pv.OpenDataFile(sys.argv[2]))
compared = pv.BranchMapping(Input=members, PersistenceThreshold=1, Order="ensemble", Matching="topology+position")
compared.Layout, compared.Columns, compared.RowGap = "side by side", 5, 16

layout = pv.CreateLayout()
layout.SplitHorizontal(0, 0.55)
white = {"UseColorPaletteForBackground": 0, "Background": [1, 1, 1], "OrientationAxesVisibility": 0}
left, right = pv.CreateRenderView(**white), pv.CreateRenderView(**white)
layout.AssignView(1, left)
layout.AssignView(2, right)
layout.SetSize(1500, 750)

pv.Show(pv.OutputPort(compared, "Segmentation"), left)
heat_map = pv.DistanceHeatMap(Input=compared, SortByCluster=1, LabelBy="treeID")
pv.Show(heat_map, right).SetScalarBarVisibility(right, True)
pv.Show(pv.OutputPort(heat_map, "Axes"), right, AmbientColor=[0, 0, 0])
colors = pv.GetColorTransferFunction("Distance")
colors.ApplyPreset("Blues", True)
legend = pv.GetScalarBar(colors, right)
legend.Orientation, legend.WindowLocation, legend.RangeLabelFormat = "Horizontal", "Lower Center", legend.LabelFormat
legend.TitleColor = legend.LabelColor = [0, 0, 0]
for view, half_height in (left, 310), (right, 17):
    pv.Render(view)
    pv.ResetCamera(view)
    view.CameraParallelProjection, view.CameraParallelScale = 1, half_height
pv.SaveScreenshot(sys.argv[1], layout)
