import runpy
import sys

from common import assert_ttks_matrix, pv

state, picture = sys.argv[1:]
pv.LoadState(state) if state.endswith(".pvsm") else runpy.run_path(state)
compared = pv.FindSource("compared")
assert_ttks_matrix(compared, "shifting")
assert compared.Layout == "side by side"
pv.ResetCamera(pv.GetRenderViews()[0])
pv.SaveScreenshot(picture, pv.GetRenderViews()[0], ImageResolution=[600, 600])
