"""Selecting a cell of the heat map chooses the members that Compare Members shows."""

from __future__ import annotations

from typing import Any

from . import views
from .proxies import assign, proxies_in, tracker_behind

_CELL_DATA = 1


def watch(heat_map: Any) -> None:
    def on_selection(heat_map: Any, _: str) -> None:
        view = views.render_view(heat_map.GetSessionProxyManager(), heat_map)
        if view and view.GetInteractor():
            views.later(view, lambda: _follow(heat_map))

    heat_map.AddObserver("SelectionChangedEvent", on_selection)


def start(pair: Any) -> None:
    """A new Compare Members takes a cell that is selected already."""
    for cell in filter(None, map(_selected_cell, _relatives(pair, "DistanceHeatMap"))):
        assign(pair, Members=cell)


def _follow(heat_map: Any) -> None:
    cell = _selected_cell(heat_map)
    for pair in _relatives(heat_map, "CompareMembers") if cell else ():
        assign(pair, Members=cell)
        for view in proxies_in(pair.GetSessionProxyManager(), "views"):
            if pair in views.shown_in(view):
                view.StillRender()


def _relatives(source: Any, kind: str) -> list[Any]:
    """The filters of this kind that hang on the same Branch Mapping."""
    tracker, others = tracker_behind(source), proxies_in(source.GetSessionProxyManager(), "sources")
    return [other for other in others if tracker and other.GetXMLName() == kind and tracker_behind(other) is tracker]


def _selected_cell(heat_map: Any) -> list[int] | None:
    """Its row and column, if exactly one is selected."""
    selected = heat_map.GetSelectionOutput(0) if heat_map.GetSelectionInput(0) else None
    if selected is None:
        return None
    selected.UpdatePipeline()
    information = selected.GetDataInformation(0)
    if information.GetNumberOfCells() != 1:
        return None
    return [
        int(information.GetArrayInformation(name, _CELL_DATA).GetComponentRange(0)[0]) for name in ("Row", "Column")
    ]
