"""Figures of matrices, trackings and summaries. Each function returns a Matplotlib `Figure`. Start at matrices.py."""

import importlib.util

from ..errors import InputError

if importlib.util.find_spec("matplotlib") is None:
    raise InputError("Plots need Matplotlib, which is not installed. Install it with: pip install matplotlib")

from .matrices import clustermap, embedding, heat_map
from .tracks import overview, timeline

__all__ = ["clustermap", "embedding", "heat_map", "overview", "timeline"]
