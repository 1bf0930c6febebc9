"""How a port looks when it is first shown."""

from __future__ import annotations

from typing import Any

from ..datasets.outputs.geometry import COLOR, SHADE
from ..datasets.outputs.labels import LABEL
from .proxies import assign

_OURS = (
    "BranchMapping",
    "Backdrop",
    "CompareMembers",
    "DistanceHeatMap",
    "SummaryTree",
    "ClusterCenters",
    "KeyFrames",
    "SelfSimilarity",
)
_POINTS, _CELLS = 0, 1
_MANY_MEMBERS = 10
_UNLIT = {"Ambient": 1.0, "Diffuse": 0.0}  # on flat data, light only dulls the colours
_LABELS = {
    "PointFieldDataArrayName": LABEL,
    "PointLabelVisibility": 1,
    "PointLabelBold": 1,
    "PointLabelShadow": 1,
    "MaximumNumberOfLabels": 100_000,
}
_CURVES: dict[str, tuple[Any, ...]] = {  # label, colour, line style, thickness
    "Features": ("mean", (0.0, 0.45, 0.7), 1, 3),
    "Fewest": ("fewest", (0.6, 0.6, 0.6), 1, 1),
    "Most": ("most", (0.3, 0.3, 0.3), 1, 1),
    "Chosen": ("in use", (0.84, 0.37, 0.0), 2, 2),
}


def style(display: Any, source: Any, port: int, by_hand: bool) -> None:
    """Scripts get the features' flat colours, and a filter made by hand gets their shades where it has some."""
    name = source.GetOutputPortName(port) if source.GetXMLName() in _OURS else ""
    if name == "Labels" and display.GetProperty("PointLabelColor"):
        assign(display, PointLabelFontSize=12 if _is_crowded(source.GetDataInformation(port)) else 16, **_LABELS)
        _follow_palette(display, "PointLabelColor")
    elif name == "Persistence Curve" and display.GetProperty("SeriesVisibility"):
        _style_curve(display)
    elif name == "Axes" and display.GetProperty("MapScalars"):
        assign(display, Pickable=0, **_UNLIT)
        _follow_palette(display, "AmbientColor")
    elif name and display.GetProperty("MapScalars"):
        _style_geometry(display, name, source, source.GetDataInformation(port), by_hand)


def flat_axis(bounds: Any) -> int | None:
    """The last axis along which the bounds have no extent."""
    return next((axis for axis in (2, 1, 0) if bounds[2 * axis] == bounds[2 * axis + 1]), None)


def _style_geometry(display: Any, name: str, source: Any, information: Any, by_hand: bool) -> None:
    shaded = [where for where in (_POINTS, _CELLS) if information.GetArrayInformation(SHADE, where)]
    colored = [where for where in (_POINTS, _CELLS) if information.GetArrayInformation(COLOR, where)]
    if name == "Segmentation" and colored and not shaded:  # a volume, which would hide all else
        display.SetRepresentationType("Outline")
        display.SetScalarColoring(None, _POINTS)
        return
    if name == "Features":
        assign(
            display,
            PointSize=5 if by_hand and _is_crowded(information) else 9,
            RenderPointsAsSpheres=1,
            Specular=0.6,
            SpecularPower=20.0,
        )
        # Some drivers give such spheres no depth, so that a flat mesh covers them. What is translucent is drawn last.
        assign(display, Opacity=1.0 if flat_axis(information.GetBounds()) is None else 0.99)
    elif flat_axis(information.GetBounds()) is not None or name == "Chart" or (name == "Trees" and by_hand):
        assign(display, **_UNLIT)
    elif name == "Surfaces":
        assign(display, Ambient=0.25, Diffuse=0.85, Specular=0.25)
    if name in ("Trees", "Tracks", "Surfaces"):
        assign(display, LineWidth=2 if name == "Surfaces" else 3)
    for where in colored or shaded:
        display.SetScalarColoring(SHADE if shaded and (by_hand or not colored) else COLOR, where)
    display.UpdateVTKObjects()


def _is_crowded(information: Any) -> bool:
    members = information.GetArrayInformation("MemberId", _POINTS)
    return bool(members) and members.GetComponentRange(0)[1] - members.GetComponentRange(0)[0] >= _MANY_MEMBERS


def _style_curve(display: Any) -> None:
    assign(display, UseIndexForXAxis=0, XArrayName="Threshold")
    assign(display, SeriesVisibility=["Threshold", "0", *(text for name in _CURVES for text in (name, "1"))])
    for index, setting in enumerate(("SeriesLabel", "SeriesColor", "SeriesLineStyle", "SeriesLineThickness")):
        rows = [[name, *(look[index] if setting == "SeriesColor" else [look[index]])] for name, look in _CURVES.items()]
        assign(display, **{setting: [str(entry) for row in rows for entry in row]})


def _follow_palette(display: Any, name: str) -> None:
    """So that text turns black on the white background of a print palette."""
    palette = display.GetSessionProxyManager().GetProxy("settings", "ColorPalette")
    if palette:
        palette.AddLink("TextAnnotationColor", display, name, False)
        display.UpdateVTKObjects()
