"""Keeps the features in their colours, on the filter's ports and after any other filter.

The RGB arrays must bypass the colour map. The array FeatureId gets a map of categories, which also gives it a legend.
"""

from __future__ import annotations

from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper as Property

from ..datasets.outputs.geometry import COLOR, SHADE
from ..tracking.colors import NEUTRAL
from .legends import list_few
from .proxies import assign, identity, input_of, proxies_in, tracker_behind

_ID = "FeatureId"


def watch_source(source: Any) -> None:
    known = ""

    def on_update(tracker: Any, _: str) -> None:
        nonlocal known
        tracker.UpdatePropertyInformation()
        if known != (known := _hex_colors(tracker)):
            for display in proxies_in(tracker.GetSessionProxyManager(), "representations"):
                origin, table = tracker_behind(input_of(display)[0]), _id_table(display)
                if origin and table and identity(origin) == identity(tracker) and _is_categorical(table):
                    _fill(table, known)
        for legend in proxies_in(tracker.GetSessionProxyManager(), "scalar_bars"):
            _shorten(legend)

    if source.GetXMLName() == "BranchMapping":
        source.AddObserver("UpdateDataEvent", on_update)


def watch_display(display: Any) -> None:
    was_direct = _color_array(display) in (COLOR, SHADE)

    def on_change(changed: Any, _: str) -> None:
        nonlocal was_direct
        display = changed.GetParent()
        if display.GetSessionProxyManager().GetInLoadXMLState():
            return
        is_direct, tracker = _color_array(display) in (COLOR, SHADE), tracker_behind(input_of(display)[0])
        if is_direct or was_direct:
            Property(display, "MapScalars").Set(int(not is_direct))
        was_direct = is_direct
        if tracker and _id_table(display):
            _fill(_id_table(display), _hex_colors(tracker))

    for name in "ColorArrayName", "LookupTable":
        display.GetProperty(name).AddObserver("ModifiedEvent", on_change)
    on_change(display.GetProperty("ColorArrayName"), "")


def watch_legend(legend: Any) -> None:
    def hide_if_direct(legend: Any, _: str) -> None:
        if Property(legend, "Title").GetAsString() in (COLOR, SHADE):
            Property(legend, "Visibility").Set(0)

    legend.AddObserver("PropertyModifiedEvent", hide_if_direct)
    legend.AddObserver("UpdateEvent", _shorten)


def _shorten(legend: Any, _: str = "") -> None:
    table = Property(legend, "LookupTable").GetAsProxy()
    for display in proxies_in(legend.GetSessionProxyManager(), "representations") if table else ():
        tracker = _id_table(display) is table and tracker_behind(input_of(display)[0])
        if tracker and Property(display, "Visibility").GetAsInt():
            list_few(legend, table, tracker)


def _color_array(display: Any) -> str:
    return Property(display, "ColorArrayName").GetInputArrayNameToProcess() or ""


def _hex_colors(tracker: Any) -> str:
    return Property(tracker, "FeatureColors").GetAsString() or ""


def _id_table(display: Any) -> Any:
    """Its colour map, if that is the one of the ids. While the array changes, it is still that of the former."""
    table = Property(display, "LookupTable").GetAsProxy() if display.GetProperty("MapScalars") else None
    name = table and display.GetSessionProxyManager().GetProxyName("lookup_tables", table)
    return table if name and name.split(".")[0].endswith(_ID) else None


def _is_categorical(table: Any) -> bool:
    return bool(Property(table, "IndexedLookup").GetAsInt())


def _fill(table: Any, hex_colors: str) -> None:
    channels = [channel / 255 for channel in bytes.fromhex(hex_colors)]
    if channels:
        annotations = [str(feature) for feature in range(len(channels) // 3) for _ in ("value", "text")]
        table.GetProperty("Annotations").SetElements(annotations)
        table.GetProperty("IndexedColors").SetElements(channels, len(channels))
        assign(table, IndexedLookup=1, AnnotationsInitialized=1, NanColor=(NEUTRAL / 255).tolist())
