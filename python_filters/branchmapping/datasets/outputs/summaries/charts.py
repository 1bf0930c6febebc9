"""A chart for each summary. Given a tracking of the members, its features keep their colours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....ensembles.barycenter import Barycenter
from ....ensembles.key_frames import KeyFrames
from ....ensembles.kmeans import KMeans
from ....ensembles.self_similarity import SelfSimilarity
from ....ensembles.supertree import Supertree
from ....tracking.colors import feature_colors
from ....tracking.tracks import Tracking
from ....trees.members import member_runs
from ..captions import member_captions
from .drawing import INK, MARKS, WIDTH, Box, Drawing
from .figures import DULL, PLAIN, Figure, member_figure, summary_figure

_SHEET = Box(0.11, 0.04, WIDTH - 0.03, 0.88)
_MOST_IN_A_ROW = 8
_WIDTH_AND_BANDS = "Width: share of the members. Pale bands: one standard deviation of a maximum or saddle."


def tree_figure(summary: Supertree | Barycenter, tracking: Tracking | None) -> Figure:
    return summary_figure(summary.tree, summary.nodes, summary.members, range(len(summary.members)), tracking)


def summary_chart(summary: Supertree | Barycenter, tracking: Tracking | None, minimum_frequency: float = 0) -> Drawing:
    """`minimum_frequency` is in percent."""
    figure, count = tree_figure(summary, tracking), len(summary.members)
    frequency = figure.frequency[summary.tree.normal.leaves]
    if isinstance(summary, Barycenter):
        title = f"Barycentre of {count} members: {len(frequency)} maxima, energy {summary.energy:.4g}"
    else:
        title = (
            f"Supertree of {count} members: {len(summary.features)} features, {np.sum(frequency == 1)} of them in all"
        )
    drawing = Drawing(title, _WIDTH_AND_BANDS)
    _draw_panels(drawing, [replace(figure, least_frequency=minimum_frequency / 100)], _SHEET)
    return drawing


def center_figures(clusters: KMeans, tracking: Tracking | None, name: str = "cluster") -> list[Figure]:
    figures = []
    for label, center in enumerate(clusters.centers):
        numbers = np.flatnonzero(clusters.labels == label).tolist()
        caption = f"{name} {label}: {len(numbers)} member{'s' * (len(numbers) > 1)}"
        figures.append(summary_figure(center.tree, center.nodes, center.members, numbers, tracking, caption))
    return figures


def cluster_chart(clusters: KMeans, tracking: Tracking | None) -> Drawing:
    figures, split = center_figures(clusters, tracking), clusters.best_split
    title = f"{len(figures)} clusters, silhouette {clusters.silhouette:.2f}" if len(figures) > 1 else "One cluster"
    if split is not None:
        title += f". The best split, into {len(split.centers)}, has a silhouette of only {split.silhouette:.2f}"
        figures += center_figures(split, tracking, "split")
    drawing = Drawing(title, f"Barycentres. {_WIDTH_AND_BANDS}")
    _draw_panels(drawing, figures, _SHEET)
    return drawing


def key_frame_chart(found: KeyFrames, tracking: Tracking | None) -> Drawing:
    captions, frames, count = member_captions(found.members), found.frames.tolist(), len(found.members)
    title = f"{len(frames)} key frames of {count} steps, root-mean-square error {found.energy**0.5:.3g}"
    drawing = Drawing(
        title, "Above: their trees. Below: each step's distance from the tree rebuilt between two of them."
    )
    figures = [member_figure(found.members[k], k, tracking, captions[k]) for k in frames]
    _draw_panels(drawing, figures, _SHEET._replace(bottom=0.31))

    box, highest = _SHEET._replace(bottom=0.07, top=0.26), found.errors.max() or 1.0
    drawing.axis(box, 0, highest)
    pitch = box.width / count
    x = box.left + pitch * (0.5 + np.argsort(np.concatenate(member_runs(found.members))))
    top = box.bottom + box.height * found.errors / highest
    drawing.add(x - 0.4 * pitch, box.bottom, x + 0.4 * pitch, top, PLAIN, MARKS, Scalar=found.errors)
    drawing.add(x[frames] - 0.0015, box.bottom - 0.012, x[frames] + 0.0015, box.top, INK, MARKS)
    written = -np.inf
    for frame in sorted(frames, key=x.__getitem__):
        if x[frame] - written > 0.16:
            drawing.write(min(x[frame], WIDTH - 0.085), box.bottom - 0.03, captions[frame], 0.016, 0.5, 0.15)
            written = x[frame]
    return drawing


def group_colors(found: SelfSimilarity, tracking: Tracking | None, number: int) -> np.ndarray:
    """Each group has the colour of its highest maximum."""
    if tracking is None:
        return feature_colors([np.zeros(1, int)] * len(found.groups), -np.arange(len(found.groups)))
    form = found.tree.normal
    peaks = [max(form.elder[np.isin(found.nodes, group)], key=form.height.__getitem__) for group in found.groups]
    return tracking.colors_of(tracking.labels[number][form.source[np.array(peaks, int)]])


def similarity_chart(found: SelfSimilarity, tracking: Tracking | None, number: int = 0, caption: str = "") -> Drawing:
    sizes = [str(len(group)) for group in found.groups]
    listed = ", ".join(sizes[:12]) + ", ..." * (len(sizes) > 12)
    title = (
        f"Like subtrees, in {'groups' if len(sizes) > 1 else 'a group'} of {listed}" if sizes else "No like subtrees"
    )
    drawing = Drawing(title, "Subtrees of one colour are alike. Grey ones are in no group.")
    colors = np.vstack([group_colors(found, tracking, number), DULL])[found.node_labels()[0][found.nodes]]
    _draw_panels(drawing, [replace(member_figure(found.tree, number, tracking, caption), color=colors)], _SHEET)
    return drawing


def _draw_panels(drawing: Drawing, figures: Sequence[Figure], area: Box) -> None:
    """In rows, on one scale, each under its caption."""
    values = [figure.tree.value[figure.tree.normal.source] for figure in figures]
    low = min((value - np.append(figure.spread, 0)).min() for figure, value in zip(figures, values))
    high = max((value + np.append(figure.spread, 0)).max() for figure, value in zip(figures, values))
    high = high if high > low else low + (abs(low) or 1.0)
    rows = int(np.ceil(np.sqrt(len(figures) / _MOST_IN_A_ROW)))
    columns = -(-len(figures) // rows)
    width, height = area.width / columns, area.height / rows
    most_room = max(figure.room.sum() for figure in figures)
    head = min(0.045, height / 5) if figures[0].caption else 0.0
    for panel, figure in enumerate(figures):
        row, column = divmod(panel, columns)
        left, top = area.left + column * width, area.top - row * height
        box = Box(left + 0.05 * width, top - 0.97 * height, left + 0.95 * width, top - head)
        if column == 0:
            drawing.axis(box._replace(left=area.left, right=area.right), low, high)
        drawing.write(left + width / 2, top - head / 2.5, figure.caption, 0.42 * head, 0.5, box.width)
        figure.draw(drawing, box, (low, high), panel, most_room)
