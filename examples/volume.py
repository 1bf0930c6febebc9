"""Three steps of rising thermals. Run: branchmapping paraview pvpython THIS OUT.png THERMALS.pvd

Make the data with: python -m sample_data thermals FOLDER
"""

import sys

from paraview import simple as pv

import branchmapping as bm

bm.load_plugin()

series = pv.OpenDataFile(sys.argv[2])
tracked = pv.BranchMapping(Input=series, AutoThreshold=1, Matching="topology+position")

layout, times = pv.CreateLayout(), series.TimestepValues
views = [pv.CreateRenderView(OrientationAxesVisibility=0) for _ in range(3)]
layout.SplitHorizontal(0, 1 / 3)
layout.SplitHorizontal(2, 1 / 2)
for view, cell, share in zip(views, (1, 5, 6), (0.5, 0.8, 0.97)):
    layout.AssignView(cell, view)
    view.ViewTime = times[int(share * len(times))]
    for port in "Segmentation", "Surfaces", "Labels":
        pv.Show(pv.OutputPort(tracked, port), view)
layout.SetSize(1650, 520)
for view in views:
    pv.Render(view)
    view.CameraFocalPoint, view.CameraPosition, view.CameraViewUp = [0, 0, 0], [0.3, -0.8, 0.25], [0, 0, 1]
    view.ResetCamera(True)
pv.SaveScreenshot(sys.argv[1], layout)
