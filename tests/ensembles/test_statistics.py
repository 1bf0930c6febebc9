"""Clusters, embeddings, periods and their plots."""

import io

import numpy as np
import pytest
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

import branchmapping as bm
from branchmapping import plots


def distances(points):
    return squareform(pdist(points))


@pytest.mark.parametrize("count", [2, 3, 40])
def test_clusters_are_scipys(count):
    points = np.random.default_rng(count).random((count, 3))
    theirs, ours = hierarchy.linkage(pdist(points), "average"), bm.cluster(distances(points), 2)
    np.testing.assert_allclose(ours.linkage, theirs)
    assert ours.order.tolist() == hierarchy.leaves_list(theirs).tolist()
    assert len(set(zip(ours.labels, hierarchy.fcluster(theirs, 2, "maxclust")))) == 2


def test_the_number_of_clusters_is_found_and_noise_has_one():
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(30, 6))
    assert bm.cluster(distances(noise)).labels.tolist() == [0] * 30
    assert bm.cluster(distances(noise + 20 * np.eye(6)[np.arange(30) % 3])).labels.tolist() == [0, 1, 2] * 10
    assert bm.cluster(np.zeros((5, 5))).labels.tolist() == [0] * 5


def test_an_embedding_of_points_in_the_plane_keeps_their_distances():
    matrix = distances(np.random.default_rng(0).random((12, 2)))
    np.testing.assert_allclose(distances(bm.embedding(matrix)), matrix, atol=1e-12)


@pytest.mark.parametrize("period", [5, 7.3, 20.5, 37])
@pytest.mark.parametrize("half", [0, 2], ids=["plain", "with a dip at the half"])
def test_the_period_of_a_noisy_loop(period, half):
    phase = 2 * np.pi * np.arange(150) / period
    loop = np.column_stack([np.cos(phase), np.sin(phase), half * np.cos(2 * phase), half * np.sin(2 * phase)])
    noisy = loop + np.random.default_rng(0).normal(0, 0.02, loop.shape)
    assert bm.period(distances(noisy)) == pytest.approx(period, rel=0.03)


def test_drift_and_noise_have_no_period():
    assert np.isnan(bm.period(distances(np.arange(50.0)[:, None])))
    assert np.isnan(bm.period(distances(np.random.default_rng(0).random((50, 20)))))


@pytest.mark.parametrize("matrix", [[[0, 1]], [[0, 1], [2, 0]], [[0, np.nan], [np.nan, 0]], [[0]]])
def test_what_is_no_distance_matrix_is_refused(matrix):
    with pytest.raises(bm.InputError, match="distance matrix"):
        bm.medoid(matrix)


@pytest.mark.parametrize("plot", [plots.heat_map, plots.clustermap, plots.embedding])
def test_names_in_plots_stay_text(plot):
    names = [r"$\broken{$", "<b>&", "third"]
    figure = plot([[0, 5, 1], [5, 0, 5], [1, 5, 0]], names)
    figure.savefig(io.BytesIO(), format="png")
    texts = [text.get_text() for axes in figure.axes for text in [*axes.get_yticklabels(), *axes.texts]]
    assert {r"\$\broken{\$", "<b>&", "third"} <= set(texts)


def test_the_clustermap_is_sorted():
    (image,) = plots.clustermap([[0, 5, 1], [5, 0, 5], [1, 5, 0]]).axes[1].images
    assert image.get_array().tolist() == [[0, 5, 5], [5, 0, 1], [5, 1, 0]]
