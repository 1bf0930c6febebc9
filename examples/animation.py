"""A frame per time step, as a relief. Run: branchmapping paraview pvpython THIS OUT.png"""

import sys

from paraview import simple as pv

import branchmapping as bm

bm.load_plugin()

series = pv.OpenDataFile(str(bm.SAMPLE_SERIES))
tracked = pv.BranchMapping(Input=series, PersistenceThreshold=1, Matching="topology+position")

view = pv.CreateRenderView(ViewSize=[600, 600], OrientationAxesVisibility=0)
relief = pv.WarpByScalar(Input=pv.OutputPort(tracked, "Segmentation"), Scalars="height", ScaleFactor=20)
pv.Show(relief, view, Representation="Surface", ColorArrayName="FeatureColor", MapScalars=0)
pv.Render(view)
pv.GetActiveCamera().Elevation(-45)
pv.GetActiveCamera().Zoom(1.2)
pv.GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
pv.SaveAnimation(sys.argv[1], view)
