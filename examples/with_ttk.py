"""TTK simplifies the fields and builds the trees. Run: branchmapping paraview pvpython THIS OUT.png"""

import sys

from paraview import simple as pv

import branchmapping as bm

bm.load_plugin()
if not hasattr(pv, "TTKTopologicalSimplificationByPersistence"):
    pv.LoadDistributedPlugin("TopologyToolKit", ns=vars(pv))
merge_tree = getattr(pv, "TTKMergeTree", None) or pv.TTKMergeandContourTreeFTM  # its name before TTK 1.3

series = pv.OpenDataFile(str(bm.SAMPLE_SERIES))
simplified = pv.TTKTopologicalSimplificationByPersistence(Input=series, InputArray="height", PersistenceThreshold=0.01)
trees = merge_tree(Input=simplified, ScalarField="height", TreeType="Split Tree")
tracked = pv.BranchMapping(Input=[pv.OutputPort(trees, port) for port in range(3)], Matching="topology+position")

view = pv.CreateRenderView(ViewSize=[600, 600], OrientationAxesVisibility=0)
view.ViewTime = 3
for port in "Segmentation", "Features":
    pv.Show(pv.OutputPort(tracked, port), view)
pv.Render(view)
pv.SaveScreenshot(sys.argv[1], view)
