"""Makes the first Apply show the features in their colours.

ParaView sends every array through a colour map unless "Map Scalars" is off, and XML has no hint for
that. So the client watches for new displays of the filter's ports. Loaded states are left as saved.
"""

from __future__ import annotations

import functools
import sys
from typing import Any

from paraview.modules import vtkRemotingViews  # noqa: F401 - gives displays and views their methods
from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper as Property
from paraview.modules.vtkRemotingServerManager import vtkSMProxyManager

from .proxies import proxies_in

_COLORS = "FeatureColor"
_FEATURES, _SEGMENTATION, _TREES, _TRACKS = 1, 2, 3, 4
_STYLE = {_FEATURES: {"PointSize": 9, "RenderPointsAsSpheres": 1}, _TREES: {"LineWidth": 3}, _TRACKS: {"LineWidth": 3}}
_seen: set[tuple[str, int]] = set()


@functools.cache
def watch_displays() -> None:
    vtkSMProxyManager.GetProxyManager().AddObserver("RegisterEvent", _on_new_proxy)


def _on_new_proxy(manager: Any, _: str) -> None:
    session = manager.GetActiveSessionProxyManager()
    if session is None:
        return
    restoring = session.GetInLoadXMLState()
    by_hand = sys._getframe().f_back is None and not restoring  # no script is running
    for source in filter(_is_new, proxies_in(session, "sources")):
        if by_hand and source.GetXMLName() == "BranchMapping":
            # Members mostly share one domain, and would hide each other. Scripts keep true coordinates.
            Property(source, "Layout").Set("side by side")
    for display in filter(_is_new, proxies_in(session, "representations")):
        source = Property(display, "Input", True).GetAsProxy()
        if source and source.GetXMLName() == "BranchMapping" and display.GetProperty("MapScalars"):
            port = Property(display, "Input").GetOutputPort()
            display.GetProperty("ColorArrayName").AddObserver("ModifiedEvent", _map_unless_colors)
            if not restoring:
                _style(display, port, source.GetDataInformation(port))
            if by_hand and port in (_FEATURES, _SEGMENTATION):
                _bring_into_view(session, display)
    for legend in filter(_is_new, proxies_in(session, "scalar_bars")):
        legend.AddObserver("PropertyModifiedEvent", _hide_legend_of_colors)


def _identity(proxy: Any) -> tuple[str, int]:
    """Stands in for a reference, which would keep the proxy from being freed."""
    return proxy.__this__, proxy.GetGlobalID()


def _is_new(proxy: Any) -> bool:
    new = _identity(proxy) not in _seen
    _seen.add(_identity(proxy))
    return new


def _style(display: Any, port: int, information: Any) -> None:
    for name, value in _STYLE.get(port, {}).items():
        Property(display, name).Set(value)
    bounds = information.GetBounds()
    if port != _FEATURES and any(low == high for low, high in zip(bounds[::2], bounds[1::2])):
        # On flat data, lighting only dulls the colours.
        Property(display, "Ambient").Set(1.0)
        Property(display, "Diffuse").Set(0.0)
    for points_or_cells in 0, 1:
        if information.GetArrayInformation(_COLORS, points_or_cells):
            display.SetScalarColoring(_COLORS, points_or_cells)
    _map_unless_colors(display.GetProperty("ColorArrayName"))
    display.UpdateVTKObjects()


def _map_unless_colors(color_array: Any, _: str = "") -> None:
    is_colors = Property(color_array).GetInputArrayNameToProcess() == _COLORS
    Property(color_array.GetParent(), "MapScalars").Set(int(not is_colors))


def _hide_legend_of_colors(legend: Any, _: str) -> None:
    if Property(legend, "Title").GetAsString() == _COLORS:
        Property(legend, "Visibility").Set(0)


def _bring_into_view(session: Any, display: Any) -> None:
    """The display joins a view only after this, and side by side it reaches beyond the input."""
    wanted = _identity(display)

    def watch(view: Any) -> None:
        def on_change(displays: Any, _: str) -> None:
            displays.RemoveObserver(observer)
            if wanted in [_identity(displays.GetProxy(k)) for k in range(displays.GetNumberOfProxies())]:
                displays.GetParent().UpdateVTKObjects()
                displays.GetParent().ResetCamera()

        observer = view.GetProperty("Representations").AddObserver("ModifiedEvent", on_change)

    for view in proxies_in(session, "views"):
        if view.IsA("vtkSMRenderViewProxy"):
            watch(view)
