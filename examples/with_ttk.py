"""TTK simplifies the fields and builds the trees. Run: branchmapping paraview pvpython THIS OUT.png"""

import sys

from paraview import simple as pv

import branchmapping as bm

bm.load_plugin()
if not hasattr(pv, "TTKMergeTree"):
    pv.LoadDistributedPlugin("TopologyToolKit", ns=vars(pv))

series = pv.OpenDataFile(str(bm.SAMPLE_SERIES))
simplified = pv.TTKTopologicalSimplificationByPersistence(Input=series, InputArray="height", PersistenceThreshold=0.01)
trees = pv.TTKMergeTree(Input=simplified, ScalarField="height", TreeType="Split Tree")
tracked = pv.BranchMapping(Input=[pv.OutputPort(trees, port) for port in range(3)], Matching="topology+position")

view = pv.CreateRenderView(ViewSize=[600, 600], OrientationAxesVisibility=0)
view.ViewTime = 3
for port in "Segmentation", "Features":
    pv.Show(pv.OutputPort(tracked, port), view)
pv.Render(view)
pv.SaveScreenshot(sys.argv[1], view)
