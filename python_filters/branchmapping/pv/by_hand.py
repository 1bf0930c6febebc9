"""What a filter that is made in the GUI starts with, and what its first Apply shows. Traces and states record both."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper as Property
from paraview.modules.vtkRemotingViews import vtkSMTransferFunctionManager, vtkSMViewLayoutProxy

from ..datasets.outputs.captions import ANALYSIS_COLUMNS
from ..datasets.outputs.geometry import SHADE
from ..datasets.outputs.layouts import ROOM_FOR_CAPTIONS
from ..job.options import SUGGESTED, property_name
from ..trees.members import TIME_FIELDS
from . import cell_selection, styles, views
from .proxies import add_filter, array_names, assign, identity, input_of, inputs_of, tracker_behind

#: Members mostly share one domain, and would hide each other. Scripts keep true coordinates, and may take their time.
_START = {**SUGGESTED, "layout": "side by side", "row_gap": ROOM_FOR_CAPTIONS, "event_lines": True, "time_limit": 60.0}
_SLOW_POINTS = 200_000  # of flat grids, from which on a Backdrop is drawn for Segmentation
_RIGHT, _UNDER = vtkSMViewLayoutProxy.HORIZONTAL, vtkSMViewLayoutProxy.VERTICAL
_POINT_DATA, _FIELD_DATA, _ROW_DATA = 0, 2, 6
_CHART = {"BottomAxisTitle": "threshold", "LeftAxisTitle": "features", "BottomAxisLogScale": 1, "LeftAxisLogScale": 1}
_CHART.update(BottomAxisTitleFontSize=12, LeftAxisTitleFontSize=12, LegendFontSize=10)
_made: set[tuple[str, int]] = set()


def made(source: Any) -> bool:
    return identity(source) in _made


def watch_source(source: Any, is_by_hand: bool) -> None:
    kind = source.GetXMLName()
    if kind == "DistanceHeatMap":
        cell_selection.watch(source)
    if not is_by_hand or kind not in FIRST_APPLY:
        return
    _made.add(identity(source))
    _keep_from_showing(source.GetHints())
    if kind == "BranchMapping":
        assign(source, **{property_name(name): value for name, value in _START.items()})
        if _are_of_one_time(inputs_of(source)):
            assign(source, Order="ensemble")
    elif kind == "CompareMembers":
        cell_selection.start(source)

    def on_update(source: Any, _: str) -> None:
        # Branch Mapping shows a port by itself, which keeps it updating until it has a result.
        if kind != "BranchMapping" or source.GetDataInformation(0).GetNumberOfRows():
            source.RemoveObserver(observer)
            view = views.render_view(source.GetSessionProxyManager(), tracker_behind(source))
            if view:
                views.later(view, lambda: FIRST_APPLY[kind](source, view))

    observer = source.AddObserver("UpdateDataEvent", on_update)


def _keep_from_showing(hints: Any) -> None:
    """The views are arranged here. The XML must still name them, for scripts that call Show without a view."""
    for hint in map(hints.GetNestedElement, range(hints.GetNumberOfNestedElements())):
        if hint.GetName() == "View":
            hint.SetAttribute("type", "None")


def _are_of_one_time(inputs: list[tuple[Any, int]]) -> bool:
    """Whether the input has no time steps, and all its blocks say that they are of the same time."""
    ranges: set[float] = set()
    for source, port in inputs:
        information = source.GetDataInformation(port)
        arrays = filter(None, (information.GetArrayInformation(name, _FIELD_DATA) for name in TIME_FIELDS))
        if information.GetNumberOfTimeSteps() > 1:
            return False
        ranges.update(next((array.GetComponentRange(0) for array in arrays), (0, 1)))
    return len(ranges) == 1


def _show_features(tracker: Any, view: Any) -> None:
    """The picture, and beside or under it the distances and the persistence curve."""
    for source in (*(source for source, _ in inputs_of(tracker)), tracker):  # each change of layout draws what is shown
        views.hide(source, view)
    if time := Property(tracker, "LivelyTime").GetAsString():
        views.go_to(view, float(time))
    bounds = bounds_of(tracker, "Segmentation", "Labels")
    is_tall = bool(bounds) and views.is_tall(bounds)
    place = (_RIGHT, 0.58) if is_tall else (_UNDER, 0.7)
    sheet = show_table(tracker, view, "Distance Matrix", _in_the_way(tracker.GetDataInformation(0)), *place)

    def show_curve() -> None:
        chart = views.view_beside(view, "XYChartView")
        chart = chart or views.split_off(sheet, "XYChartView", _UNDER if is_tall else _RIGHT, 0.65, **_CHART)
        if all(source.GetXMLName() == "BranchMapping" for source in views.shown_in(chart)):
            for source in views.shown_in(chart):
                views.hide(source, chart)
            views.show(tracker, chart, "Persistence Curve")
            chart.StillRender()
        views.later(view, show_picture)

    def show_picture() -> None:
        field = ["Segmentation"]
        if _is_slow_to_draw(tracker.GetDataInformation(tracker.GetOutputPortIndex("Segmentation"))):
            field = []
            views.show(add_filter("Backdrop", tracker, "Segmentation"), view, "Backdrop")
        markers, *_ = views.show(tracker, view, "Features", *field, "Surfaces", "Labels")
        styles.style(markers, *input_of(markers), by_hand=True)  # they may have been shown before there were any
        if bounds:
            views.aim(view, bounds)

    views.later(view, show_curve)


def _is_slow_to_draw(meshes: Any) -> bool:
    is_grid = any(map(meshes.DataSetTypeIsA, ("vtkImageData", "vtkRectilinearGrid", "vtkStructuredGrid")))
    return (
        is_grid and meshes.GetNumberOfPoints() > _SLOW_POINTS and bool(meshes.GetArrayInformation(SHADE, _POINT_DATA))
    )


def _in_the_way(table: Any) -> list[str]:
    """The spreadsheet sorts columns by name, so the members' field data would push the distances out of sight."""
    rows = table.GetAttributeInformation(_ROW_DATA)
    names = [name for name in array_names(rows) if name not in ("Name", *ANALYSIS_COLUMNS)]
    fields = [name for name in names if not re.fullmatch(r"Tree\d+", name)]
    ranges = {name: rows.GetArrayInformation(name).GetComponentRange(0) for name in fields}
    telling = [name for name, (low, high) in ranges.items() if low < high and name not in ("treeID", "TimeValue")]
    return [name for name in fields if name not in telling[:2]] if fields != names else []


def _show_heat_map(heat_map: Any, beside: Any) -> None:
    """In a view of its own."""
    view = _room_for_a_square(beside) if views.shown_in(beside) else beside
    squares, _ = views.show(heat_map, view, "Squares", "Axes")
    if not bounds_of(heat_map, "Squares"):
        return
    table = Property(squares, "LookupTable").GetAsProxy()
    table.ApplyPreset("Viridis (matplotlib)", True)
    squares.SetScalarBarVisibility(view, True)
    legend = vtkSMTransferFunctionManager().GetScalarBarRepresentation(table, view)
    assign(legend, ScalarBarLength=0.5, LabelFormat="%.3g", RangeLabelFormat="%.3g")
    side, margin = bounds_of(heat_map, "Squares")[1], (bounds_of(heat_map, "Axes") or [0.0])[0]
    finish(view, [margin, 1.3 * side, margin, side, 0.0, 0.0])  # with room for the legend
    views.later(beside, lambda: beside.ResetCamera(True) or beside.StillRender())


def _room_for_a_square(view: Any) -> Any:
    """Beside a wide picture, or else under the spreadsheet."""
    (width, height), sheet = Property(view, "ViewSize").GetIntArray(), views.view_beside(view, "SpreadSheetView")
    if sheet is None or width > 1.4 * height:
        return views.split_off(view, "RenderView", _RIGHT, 0.55)
    layout = vtkSMViewLayoutProxy.FindLayout(sheet)
    column = layout.GetParent(layout.GetViewLocation(sheet))
    if layout.GetSplitDirection(column) == _UNDER:
        layout.SetSplitFraction(column, 0.78)
    return views.split_off(sheet, "RenderView", _UNDER, 0.36)


def _show_pair(pair: Any, view: Any) -> None:
    """In place of all members."""
    views.hide_features(tracker_behind(pair), view)
    views.show(pair, view, "Features", "Segmentation", "Trees", "Surfaces", "Labels")
    show_table(
        pair,
        view,
        "Edits",
        [f"{end}{side}" for end in ("Leaf", "Saddle", "LeafValue", "SaddleValue") for side in "AB"],
        _UNDER,
        0.7,
    )
    boxes = np.reshape(
        [box for box in (bounds_of(pair, port) for port in ("Segmentation", "Trees")) if box], (-1, 3, 2)
    )
    if len(boxes):
        finish(view, np.column_stack([boxes[..., 0].min(axis=0), boxes[..., 1].max(axis=0)]).ravel().tolist())


def show_table(source: Any, view: Any, port: str, hidden: list[str], direction: int, kept: float) -> Any:
    sheet = views.view_beside(view, "SpreadSheetView") or views.split_off(view, "SpreadSheetView", direction, kept)
    assign(sheet, FieldAssociation=_ROW_DATA)
    views.show(source, sheet, port)
    assign(sheet, HiddenColumnLabels=["Row ID", *hidden])
    return sheet


def bounds_of(source: Any, *ports: str) -> Any:
    """Of the first of the ports that is not empty, or None."""
    known = (source.GetDataInformation(source.GetOutputPortIndex(port)) for port in ports)
    return next((information.GetBounds() for information in known if information.GetNumberOfPoints()), None)


def finish(view: Any, bounds: Any) -> None:
    """Aims the camera once the views have their new sizes."""
    if bounds:
        views.later(view, lambda: views.aim(view, bounds))


FIRST_APPLY = {"BranchMapping": _show_features, "DistanceHeatMap": _show_heat_map, "CompareMembers": _show_pair}
