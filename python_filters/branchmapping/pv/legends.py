"""ParaView's legend of categories runs off the screen if it has many, so it is given a shorter table of its own."""

from __future__ import annotations

import itertools
from contextlib import suppress
from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper as Property
from vtkmodules.vtkCommonCore import vtkVariant
from vtkmodules.vtkRenderingCore import vtkDiscretizableColorTransferFunction

from ..datasets.outputs.scene import id_ranges
from ..errors import InputError
from ..tracking.colors import NEUTRAL

_MOST_LISTED = 14


def list_few(legend: Any, table: Any, tracker: Any) -> None:
    """Of many ids, the legend lists the picked ones, or else the first. The colours of the picture stay."""
    actor, channels = legend.GetProperty("LookupTable").GetParent(), Property(table, "IndexedColors").GetDoubleArray()
    count, shown = len(channels) // 3, table.GetClientSideObject()
    if count > _MOST_LISTED and Property(table, "IndexedLookup").GetAsInt():
        ids, shown = _picked(tracker, count), vtkDiscretizableColorTransferFunction()
        entries = [(str(k), channels[3 * k : 3 * k + 3]) for k in ids[:_MOST_LISTED]]
        entries += [(f"{len(ids) - _MOST_LISTED} more", NEUTRAL / 255)] * (len(ids) > _MOST_LISTED)
        shown.IndexedLookupOn()
        shown.SetNumberOfIndexedColors(len(entries))
        for place, (text, color) in enumerate(entries):
            shown.SetAnnotation(vtkVariant(place), text)
            shown.SetIndexedColor(place, *color)
        shown.Build()
    if actor.GetClientSideObject():
        actor.GetClientSideObject().SetLookupTable(shown)


def _picked(tracker: Any, count: int) -> list[int]:
    ranges: list[range] = []
    with suppress(InputError):  # the filter reports it
        ranges = [
            range(a, min(b + 1, count)) for a, b in id_ranges(Property(tracker, "FeatureIds").GetAsString() or "")
        ]
    return sorted(set(itertools.chain(*ranges))) or list(range(count))
