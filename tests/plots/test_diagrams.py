import numpy as np
import pytest

import branchmapping as bm
from branchmapping import plots
from branchmapping.plots import curves, diagrams
from support import SYNTHETIC

MATRIX = abs(np.subtract.outer(*[np.arange(8.0) ** 2] * 2))


def test_trees_stress_persistent_branches_and_dash_their_links():
    tracking = bm.track([bm.MergeTree([-1, 0, 1, 1], [0, 3, 10, 4 + k / 10]) for k in range(4)])
    links, arcs = diagrams.trees(tracking, columns=2).axes[0].collections
    assert len(links.get_segments()) == 4
    assert links.get_linestyle()[0][1]
    assert not arcs.get_linestyle()[0][1]
    tops = np.array([segment[0, 1] for segment in arcs.get_segments()[:3]])
    assert arcs.get_linewidth()[tops.argmax()] > 2 * arcs.get_linewidth()[np.argsort(tops)[1]]


def test_a_pair_with_its_edits():
    """Raising a peak by 1 costs 1, and deleting a branch of length 3 costs 3."""
    a, b = bm.MergeTree([-1, 0, 1, 1], [0, 3, 10, 6]), bm.MergeTree([-1, 0], [0, 9])
    trees, bars = diagrams.pair(a, b, bm.match(a, b, cost="wasserstein1", squared=False)).axes
    assert trees.get_title() == "distance 4"
    assert [bar.get_width() for bar in bars.patches] == [75, 25]
    assert [label.get_text() for label in bars.get_yticklabels()] == ["delete 0", "match 1"]


def test_the_curve_marks_the_level():
    trees = bm.read(SYNTHETIC / "fields.vtm")
    curve, level = curves.persistence_curve(trees, 0.2).axes[0].lines
    assert curve.get_ydata()[[0, -1]].tolist() == [(5 + 6 + 7 + 5) / 4, 1]
    assert level.get_xdata()[0] == 0.2


def test_axes_are_labelled_by_a_column():
    axes = plots.heat_map(MATRIX, [f"time={k / 2}" for k in range(8)]).axes[0]
    assert (axes.get_xlabel(), axes.get_xticklabels()[1].get_text()) == ("time", "0.5")


def test_the_embedding_is_coloured_by_numbers_or_kinds():
    axes, bar = plots.embedding(MATRIX, color_by=np.arange(8) / 2, color_label="time").axes
    assert (axes.collections[0].get_array()[-1], bar.get_ylabel()) == (3.5, "time")
    (axes,) = plots.embedding(MATRIX, color_by=list("aabbbbbc")).axes
    assert [len(dots.get_offsets()) for dots in axes.collections] == [2, 5, 1]
    with pytest.raises(bm.InputError, match="each of 8 members"):
        plots.embedding(MATRIX, color_by=[1, 2])
