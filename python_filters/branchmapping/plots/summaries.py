"""Pictures of the summaries of an ensemble. Given a `tracking` of the members, its features keep their colours."""

from __future__ import annotations

from typing import Any

from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from ..datasets.outputs.summaries import charts
from ..datasets.outputs.summaries.drawing import HEIGHT, INK, WIDTH, Drawing
from ..ensembles.barycenter import Barycenter
from ..ensembles.key_frames import KeyFrames
from ..ensembles.kmeans import KMeans
from ..ensembles.self_similarity import SelfSimilarity
from ..ensembles.supertree import Supertree
from ..tracking.tracks import Tracking

_INCHES = 7.0  # per unit of a drawing
_POINTS_PER_CAPITAL = 72 * _INCHES / 0.73
_ANCHORS = {0: "left", 0.5: "center", 1: "right"}


def summary_tree(
    summary: Supertree | Barycenter, tracking: Tracking | None = None, minimum_frequency: float = 0
) -> Any:
    """Frequency as width, and spread as bands. What under `minimum_frequency` percent have is left out."""
    return figure_of(charts.summary_chart(summary, tracking, minimum_frequency))


def cluster_centers(clusters: KMeans, tracking: Tracking | None = None) -> Any:
    """The centres side by side, each like a `summary_tree`; after a single one, those of the best split."""
    return figure_of(charts.cluster_chart(clusters, tracking))


def key_frames(frames: KeyFrames, tracking: Tracking | None = None) -> Any:
    """The frames' trees, over each step's error."""
    return figure_of(charts.key_frame_chart(frames, tracking))


def self_similarity(similarity: SelfSimilarity) -> Any:
    """The tree, with a colour for each group of like subtrees."""
    return figure_of(charts.similarity_chart(similarity, None))


def figure_of(drawing: Drawing) -> Any:
    figure = Figure((_INCHES * WIDTH, _INCHES * HEIGHT))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(0, HEIGHT))
    axes.set_axis_off()
    corners, columns = drawing.rectangles()
    axes.add_collection(PolyCollection(list(corners), facecolors=columns["color"] / 255, linewidths=0))
    style: dict[str, Any] = {"va": "center", "color": [part / 255 for part in INK]}
    for x, y, text, size, anchor in drawing.texts:
        axes.text(x, y, text.replace("$", r"\$"), size=size * _POINTS_PER_CAPITAL, ha=_ANCHORS[anchor], **style)
    return figure
