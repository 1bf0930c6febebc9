"""Pictures of a distance matrix. With `into`, they are drawn into that figure or subfigure."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..ensembles import statistics
from ..ensembles.clustering import cluster
from ..errors import InputError
from .labels import name_ticks, plain

_MOST_NAMED_POINTS = 30
_MOST_KINDS = 6  # more numbers than this are a scale


def heat_map(matrix: ArrayLike, names: Sequence[str] | None = None, *, into: Any = None) -> Any:
    """The matrix in the members' own order."""
    square = statistics.checked_matrix(matrix)
    figure = into or Figure((6.4, 5.4), constrained_layout=True)
    axes = figure.subplots()
    figure.colorbar(_cells(axes, square, names, np.arange(len(square))), ax=axes, label="distance", shrink=0.8)
    return figure


def clustermap(matrix: ArrayLike, names: Sequence[str] | None = None, *, into: Any = None) -> Any:
    """The matrix sorted by average linkage, under its dendrogram."""
    square = statistics.checked_matrix(matrix)
    clustering = cluster(square, 1)
    figure = into or Figure((6.4, 6.4), constrained_layout=True)
    top, axes = figure.subplots(2, sharex=True, gridspec_kw={"height_ratios": [1, 5]})
    x, y, forks = np.argsort(clustering.order).tolist(), [0.0] * len(square), []
    for left, right, height, _ in clustering.linkage:
        a, b = int(left), int(right)
        forks.append([(x[a], y[a]), (x[a], height), (x[b], height), (x[b], y[b])])
        x.append((x[a] + x[b]) / 2)
        y.append(height)
    top.add_collection(LineCollection(forks, colors="0.25", linewidths=1))
    top.set_ylim(0, 1.05 * (y[-1] or 1))
    top.set_axis_off()
    figure.colorbar(_cells(axes, square, names, clustering.order), ax=axes, label="distance")
    axes.set_aspect("auto")
    return figure


def embedding(
    matrix: ArrayLike,
    names: Sequence[str] | None = None,
    clusters: int | None = None,
    *,
    into: Any = None,
    color_by: ArrayLike | None = None,
    color_label: str = "",
) -> Any:
    """The members as points in the plane, coloured by cluster, or by a number or a text for each of them."""
    points = statistics.embedding(matrix)
    values = cluster(matrix, clusters).labels if color_by is None else np.asarray(color_by)
    if values.shape != (len(points),):
        raise InputError(f"color_by has the shape {values.shape}. Give one value for each of {len(points)} members.")
    figure = into or Figure((6.4, 5.4), constrained_layout=True)
    axes = figure.subplots()
    kinds, title = np.unique(values), plain("cluster" if color_by is None else color_label)
    if color_by is not None and values.dtype.kind in "iuf" and len(kinds) > _MOST_KINDS:
        figure.colorbar(
            axes.scatter(points[:, 0], points[:, 1], c=values, plotnonfinite=True), ax=axes, label=title, shrink=0.8
        )
    else:
        for index, kind in enumerate(kinds):
            chosen = values.astype(str) == np.array(kind).astype(str)  # so that NaN is a kind too
            axes.scatter(*points[chosen].T, label=plain(kind), marker="osD^v"[index % 5])
        if 1 < len(kinds) <= _MOST_NAMED_POINTS:
            axes.legend(title=title)
    for name, point in zip(_or_numbers(names, len(points)), points) if len(points) <= _MOST_NAMED_POINTS else ():
        axes.annotate(plain(name), point, xytext=(4, 4), textcoords="offset points", fontsize="small")
    axes.set(xlabel="first axis", ylabel="second axis")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.12)
    return figure


def _or_numbers(names: Sequence[str] | None, count: int) -> Sequence[object]:
    return range(count) if names is None else names


def _cells(axes: Any, square: np.ndarray, names: Sequence[str] | None, order: np.ndarray) -> Any:
    for axis in axes.xaxis, axes.yaxis:
        name_ticks(axis, [_or_numbers(names, len(order))[member] for member in order])
    return axes.imshow(square[np.ix_(order, order)], vmin=0, interpolation="nearest")
