"""The file that ParaView loads: Tools > Manage Plugins > Load New."""

import importlib.util
import sys
from pathlib import Path


def _import_package() -> None:
    """By its path, since putting its folder on sys.path could bring a second NumPy or VTK along."""
    here = Path(__file__).resolve().parent
    for package in here.parent / "python_filters" / "branchmapping", here.parent.parent:
        if (package / "version.py").is_file():
            spec = importlib.util.spec_from_file_location("branchmapping", package / "__init__.py")
            assert spec and spec.loader
            module = sys.modules["branchmapping"] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            return
    raise ImportError(f"{__file__} was moved away from its folders. Keep it beside xml/ and python_filters/.")


if "branchmapping" not in sys.modules:
    _import_package()

from branchmapping import __version__, filters
from branchmapping.pv.display import watch_displays
from branchmapping.pv.proxies import declare
from branchmapping.pv.summary_views import show_summaries_at_first_apply

paraview_plugin_name = "BranchMapping"
paraview_plugin_version = __version__

BranchMapping = declare(filters.BranchMapping)
DistanceHeatMap = declare(filters.DistanceHeatMap)
CompareMembers = declare(filters.CompareMembers)
Backdrop = declare(filters.Backdrop)
SummaryTree = declare(filters.SummaryTree)
ClusterCenters = declare(filters.ClusterCenters)
KeyFrames = declare(filters.KeyFrames)
SelfSimilarity = declare(filters.SelfSimilarity)
show_summaries_at_first_apply()
watch_displays()
