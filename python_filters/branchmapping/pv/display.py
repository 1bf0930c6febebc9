"""Shows feature colours as they are, without a click.

ParaView sends every array through a colour map unless "Map Scalars" is off, and XML has no hint for
that. So the client watches for displays of the filter's ports.
"""

from __future__ import annotations

import functools
import sys
from collections.abc import Iterator
from typing import Any, Callable

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper, vtkSMProxyIterator, vtkSMProxyManager

_COLORS = "FeatureColor"
_STYLE = {1: {"PointSize": 9, "RenderPointsAsSpheres": 1}, 3: {"LineWidth": 3}, 4: {"LineWidth": 3}}
_seen: set[tuple[str, int]] = set()


@functools.cache
def watch_displays() -> None:
    vtkSMProxyManager.GetProxyManager().AddObserver("RegisterEvent", _on_new_proxy)


def _on_new_proxy(manager: Any, _: str) -> None:
    session = manager.GetActiveSessionProxyManager()
    if session is None:
        return
    restoring = session.GetInLoadXMLState()
    by_hand = sys._getframe().f_back is None and not restoring
    for source in _unseen(session, "sources"):
        if by_hand and source.GetXMLName() == "BranchMapping":
            # Members mostly share one domain, and would hide each other. Scripts keep true coordinates.
            vtkSMPropertyHelper(source, "Layout").Set("side by side")
    for display in _unseen(session, "representations"):
        source = vtkSMPropertyHelper(display, "Input", True).GetAsProxy()
        if source and source.GetXMLName() == "BranchMapping" and display.GetProperty("MapScalars"):
            _follow(display, "ColorArrayName", _map_unless_colors)
            if not restoring:
                _style(display, source)
    for legend in _unseen(session, "scalar_bars"):
        _follow(legend, "Visibility", _hide_legend_of_colors)


def _style(display: Any, source: Any) -> None:
    port = vtkSMPropertyHelper(display, "Input").GetOutputPort()
    for name, value in _STYLE.get(port, {}).items():
        vtkSMPropertyHelper(display, name).Set(value)
    for points_or_cells in 0, 1:
        if source.GetDataInformation(port).GetArrayInformation(_COLORS, points_or_cells):
            display.SetScalarColoring(_COLORS, points_or_cells)
    _map_unless_colors(display)
    display.UpdateVTKObjects()


def _unseen(session: Any, group: str) -> Iterator[Any]:
    iterator = vtkSMProxyIterator()
    iterator.SetSessionProxyManager(session)
    iterator.SetModeToOneGroup()
    iterator.Begin(group)
    while not iterator.IsAtEnd():
        proxy = iterator.GetProxy()
        key = (proxy.__this__, proxy.GetGlobalID())
        if key not in _seen:
            _seen.add(key)
            yield proxy
        iterator.Next()


def _follow(proxy: Any, name: str, react: Callable[[Any], None]) -> None:
    """The observer holds no reference to the proxy, which could then never be freed."""
    proxy.GetProperty(name).AddObserver("ModifiedEvent", lambda changed, _: react(changed.GetParent()))


def _map_unless_colors(display: Any) -> None:
    array = vtkSMPropertyHelper(display, "ColorArrayName").GetInputArrayNameToProcess()
    vtkSMPropertyHelper(display, "MapScalars").Set(int(array != _COLORS))


def _hide_legend_of_colors(legend: Any) -> None:
    if vtkSMPropertyHelper(legend, "Title").GetAsString() == _COLORS:
        vtkSMPropertyHelper(legend, "Visibility").Set(0)
