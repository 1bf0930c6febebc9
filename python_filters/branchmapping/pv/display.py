"""Watches the client's new proxies, to do what the XML has no hints for. Loaded states are left as saved."""

from __future__ import annotations

import functools
import sys
from typing import Any

from paraview.modules import vtkRemotingViews  # noqa: F401 - gives displays and views their methods
from paraview.modules.vtkRemotingServerManager import vtkSMProxyManager

from ..filters.reporting import REPAINTERS
from . import by_hand, colors, qt, styles
from .help_pages import offer_help
from .proxies import identity, input_of, proxies_in, tracker_behind

_seen: set[tuple[str, int]] = set()


@functools.cache
def watch_displays() -> None:
    vtkSMProxyManager.GetProxyManager().AddObserver("RegisterEvent", _on_new_proxy)
    offer_help()
    REPAINTERS.append(qt.repaint)


def _on_new_proxy(manager: Any, _: str) -> None:
    session = manager.GetActiveSessionProxyManager()
    if session is None:
        return
    restoring = session.GetInLoadXMLState()
    no_script_runs = sys._getframe().f_back is None
    for source in filter(_is_new, proxies_in(session, "sources")):
        colors.watch_source(source)
        by_hand.watch_source(source, is_by_hand=no_script_runs and not restoring)
    for display in filter(_is_new, proxies_in(session, "representations")):
        source, port = input_of(display)
        if source and (tracker_behind(source) or source.GetXMLName() == "DistanceHeatMap"):
            if display.GetProperty("MapScalars"):
                colors.watch_display(display)
            if not restoring:
                styles.style(display, source, port, by_hand.made(source))
    for legend in filter(_is_new, proxies_in(session, "scalar_bars")):
        colors.watch_legend(legend)


def _is_new(proxy: Any) -> bool:
    new = identity(proxy) not in _seen
    _seen.add(identity(proxy))
    return new
