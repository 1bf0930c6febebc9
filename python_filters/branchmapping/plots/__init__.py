"""Figures of matrices, trackings and summaries. Each function returns a Matplotlib `Figure`. Start at matrices.py."""

import importlib.util

from ..errors import InputError

if importlib.util.find_spec("matplotlib") is None:
    raise InputError("Plots need Matplotlib, which is not installed. Install it with: pip install matplotlib")

from ..datasets.outputs.captions import member_captions
from .curves import persistence_curve
from .diagrams import pair, trees
from .matrices import clustermap, embedding, heat_map
from .summaries import cluster_centers, key_frames, self_similarity, summary_tree
from .tracks import overview, timeline

__all__ = [
    "cluster_centers",
    "clustermap",
    "embedding",
    "heat_map",
    "key_frames",
    "member_captions",
    "overview",
    "pair",
    "persistence_curve",
    "self_similarity",
    "summary_tree",
    "timeline",
    "trees",
]
