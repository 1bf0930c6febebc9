"""What the first Apply of a summary shows, if the filter was made in the GUI."""

from __future__ import annotations

from typing import Any

from paraview.modules.vtkRemotingViews import vtkSMParaViewPipelineControllerWithRendering as Controller
from paraview.modules.vtkRemotingViews import vtkSMViewLayoutProxy as Layout

from ..datasets.outputs.summaries.drawing import HEIGHT, WIDTH
from . import by_hand, views
from .proxies import assign

_SUMMARIES = ("SummaryTree", "ClusterCenters", "KeyFrames", "SelfSimilarity")


def show_summaries_at_first_apply() -> None:
    by_hand.FIRST_APPLY.update(dict.fromkeys(_SUMMARIES, _show))


def _show(summary: Any, members: Any) -> None:
    """A tab of its own, so that the members stay as they are: the chart, the meshes beside it, the table under it."""
    session, controller = summary.GetSessionProxyManager(), Controller()
    layout, chart = session.NewProxy("misc", "ViewLayout"), session.NewProxy("views", "RenderView")
    for proxy in layout, chart:
        proxy.UnRegister(None)
        controller.InitializeProxy(proxy)
    controller.RegisterLayoutProxy(layout, session.GetProxyName("sources", summary))
    controller.RegisterViewProxy(chart)
    layout.AssignView(0, chart)
    assign(chart, UseColorPaletteForBackground=0, Background=[1.0] * 3)
    bounds = by_hand.bounds_of(summary, "Segmentation")
    meshes = bounds and views.split_off(chart, "RenderView", Layout.HORIZONTAL, 0.68)

    def show_table() -> None:
        by_hand.show_table(summary, chart, "Table", [], Layout.VERTICAL, 0.72)
        views.later(members, show_pictures)

    def show_pictures() -> None:
        if meshes:
            views.show(summary, meshes, "Segmentation", "Surfaces", "Labels")
            views.aim(meshes, bounds)
        views.show(summary, chart, "Chart")
        by_hand.finish(chart, (0, WIDTH, 0, HEIGHT, 0, 0))

    views.later(members, show_table)
