"""Blobs that rise through a volume, and their tracks. Run: branchmapping paraview pvpython THIS OUT.png BLOBS.pvd

Make the data with: python -m sample_data rising_blobs FOLDER
"""

import sys

from paraview import simple as pv

import branchmapping as bm

bm.load_plugin()

series = pv.OpenDataFile(sys.argv[2])
tracked = pv.BranchMapping(Input=series, PersistenceThreshold=1, Matching="topology+position")

view = pv.CreateRenderView(ViewSize=[800, 800], UseColorPaletteForBackground=0, Background=[1, 1, 1])
view.ViewTime, view.OrientationAxesVisibility = series.TimestepValues[-1], 0
blobs = pv.Contour(Input=pv.OutputPort(tracked, "Segmentation"), ContourBy="height", Isosurfaces=[0.4])
pv.Show(blobs, view, ColorArrayName="FeatureColor", MapScalars=0, Specular=0.3)
pv.Show(pv.OutputPort(tracked, "Tracks"), view, LineWidth=8, RenderLinesAsTubes=1)
pv.Show(pv.Outline(Input=series), view, AmbientColor=[0, 0, 0], DiffuseColor=[0, 0, 0])
pv.Render(view)
view.CameraPosition, view.CameraViewUp = [25, -75, 115], [0, 0, 1]
pv.SaveScreenshot(sys.argv[1], view)
