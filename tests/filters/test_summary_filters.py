"""The summaries as consumers of BranchMapping, without ParaView."""

from xml.etree import ElementTree

import numpy as np
import pytest
from vtkmodules.vtkFiltersSources import vtkSphereSource

import branchmapping as bm
from branchmapping import filters
from branchmapping.datasets.arrays import find, image_of
from branchmapping.job.options import property_name
from sample_data.peaks import OUTLIER, four_peaks, gaussians, rising_blobs
from support import ROOT
from vtk_support import TimeSource, applied, cell_data, children, nested, point_data, ttk_parts

pytestmark = pytest.mark.usefixtures("vtk_messages")

SUMMARIES = [filters.SummaryTree, filters.ClusterCenters, filters.KeyFrames, filters.SelfSimilarity]
CHART, TABLE, SEGMENTATION, SURFACES, LABELS, FEATURES = range(6)


def summarised(kind, source, **properties):
    algorithm = kind()
    algorithm.SetInputConnection(source.GetOutputPort())
    for name, value in properties.items():
        getattr(algorithm, f"Set{name}")(value)
    algorithm.Update()
    return algorithm


def column(algorithm, name):
    return find(algorithm.GetOutputDataObject(TABLE).GetRowData(), name)


def meshes(algorithm):
    return children(algorithm.GetOutputDataObject(SEGMENTATION))


def pulsing(heights):
    return [image_of(gaussians((12, 30), np.array([[7, 6], [22, 6]]), np.array([h, 0.5]), 2.5)) for h in heights]


@pytest.fixture(scope="module")
def outlier_ensemble():
    images = [image_of(field) for field in four_peaks(0, with_outlier=True).fields]
    return applied(nested(images), PersistenceThreshold=1, Order="ensemble", Matching="topology+position")


def test_the_fifth_peak_in_every_port(outlier_ensemble):
    summary, tracking = summarised(filters.SummaryTree, outlier_ensemble), outlier_ensemble.study.tracking()
    (row,) = np.flatnonzero(
        (np.hypot(column(summary, "X") - 48, column(summary, "Y") - 70) < 3) & column(summary, "IsMaximum")
    )
    node, feature = column(summary, "NodeId")[row], column(summary, "FeatureId")[row]
    assert (column(summary, "Count")[row], column(summary, f"Member{OUTLIER:02}")[row]) == (19, -1)
    assert tracking.labels[0][column(summary, "Member00")[row]] == feature
    cells = cell_data(summary, CHART, "NodeId") == node
    assert set(cell_data(summary, CHART, "Frequency")[cells]) == {0.95}
    assert (cell_data(summary, CHART, "FeatureColor")[cells][-1] == tracking.colors[feature]).all()
    (mesh,) = meshes(summary)
    assert [find(mesh.GetPointData(), name)[70 * 120 + 48] for name in ("NodeId", "Share")] == [node, 0.95]
    assert sorted(point_data(summary, FEATURES, "Count")) == [19] + [20] * 9
    summary.SetMinimumFrequency(99)
    summary.Update()
    assert node not in cell_data(summary, CHART, "NodeId")


def test_width_shows_frequency_and_a_band_the_spread():
    images = [image_of(np.array(f, float)) for f in ([0, 9, 1, 0.5], [0, 11, 1, 5], [0, 9, 1, 0.5], [0, 11, 1, 0.5])]
    summary = summarised(filters.SummaryTree, applied(nested(images)))
    chart, frequency = summary.GetOutputDataObject(CHART), cell_data(summary, CHART, "Frequency")

    def extents(value):
        cells = np.flatnonzero(cell_data(summary, CHART, "Scalar") == value)
        cells = cells[cells >= chart.GetNumberOfLines()]
        return [np.diff(chart.GetCell(cell).GetBounds())[[0, 2]] for cell in cells], frequency[cells[0]]

    ((band, main, _), often), ((side, _), seldom) = extents(10), extents(5)
    assert (often, seldom, side[0] / main[0]) == pytest.approx((1, 0.25, 0.25))
    assert band[1] / main[1] == pytest.approx(2 / 9)  # 10 ± 1, on an arc from 1 to 10


def test_time_steps_are_read_again_only_for_the_meshes_that_are_shown():
    source = TimeSource(pulsing([1, 2, 3, 4, 3, 2]))
    compared = applied(source, PersistenceThreshold=1)
    source.served.clear()
    summary = summarised(filters.SummaryTree, compared)
    assert (source.served, meshes(summary)) == ([], [])
    frames = summarised(filters.KeyFrames, compared)
    assert np.flatnonzero(column(frames, "IsKeyFrame")).tolist() == [0, 3, 5]
    assert [find(mesh.GetPointData(), "values").max().round() for mesh in meshes(frames)] == [1, 4, 2]
    assert set(source.served) <= {0, 3, 5}
    summary.SetPointShares("on")
    summary.Update()
    assert find(meshes(summary)[0].GetPointData(), "Share")[6 * 30 + 22] == 1


def test_clusters_follow_the_method_upstream():
    compared = applied(nested(pulsing([1, 4, 1.1, 4.2, 1.2])), PersistenceThreshold=1)
    summary = summarised(filters.ClusterCenters, compared)
    for method in "branch", "path":
        compared.SetMethod(method)
        summary.Update()
        assert column(summary, "Cluster").tolist() == [0, 1, 0, 1, 0]
        assert column(summary, "Center1") == pytest.approx(bm.kmeans(compared.study.trees, 2, method).distances[:, 1])
    assert column(summary, "IsNearest")[::2].tolist() == [0, 1, 0]
    assert len(meshes(summary)) == 2


def test_self_similarity_follows_the_time():
    summary = summarised(filters.SelfSimilarity, applied(TimeSource(pulsing([2, 0.5])), PersistenceThreshold=1))
    assert summary.GetOutputDataObject(TABLE).GetNumberOfRows() == 0
    summary.UpdateTimeStep(0.5)
    assert sorted(column(summary, "X")) == [7, 22]
    arrays = meshes(summary)[0].GetPointData()
    assert find(arrays, "Group")[[187, 202]].tolist() == [0, 0]
    assert sorted(find(arrays, "Copy")[[187, 202]]) == [0, 1]


def test_self_similarity_of_one_field_given_twice():
    summary = summarised(filters.SelfSimilarity, applied(nested(pulsing([0.5]) * 2), PersistenceThreshold=1))
    assert column(summary, "Group").tolist() == [0, 0]


@pytest.mark.parametrize("kind", SUMMARIES)
def test_no_setting_is_needed_for_volumes_bare_trees_or_constant_members(kind, vtk_messages):
    volumes = applied(nested([image_of(field[::2, ::2, ::2]) for field in rising_blobs(3)]), PersistenceThreshold=2)
    bare = applied(nested(ttk_parts()[:2]))
    flat = applied(nested([image_of(np.zeros((12, 30))), *pulsing([1, 2])]))
    all_flat = applied(nested([image_of(np.ones((3, 3)))] * 3))
    assert "constant" in vtk_messages.take()
    for source in volumes, bare, flat, all_flat:
        summary = summarised(kind, source)
        assert summary.error is None
        assert np.isfinite(summary.GetOutputDataObject(CHART).GetBounds()).all()
        assert source is not volumes or summary.GetOutputDataObject(SURFACES).GetNumberOfPolys()


def test_errors_are_reported_once_and_an_abort_stops(vtk_messages):
    compared = applied(nested(pulsing([1, 2, 3])), Method="diagram")
    for kind, source, properties, message in [
        (filters.KeyFrames, compared, {}, "cannot be averaged"),
        (filters.ClusterCenters, applied(nested(pulsing([1, 2])), Lookahead=1), {}, "does not support Lookahead"),
        (filters.SelfSimilarity, compared, {"Member": 3}, "no member 3"),
        (filters.SummaryTree, vtkSphereSource(), {}, "does not come from Branch Mapping"),
        (filters.SummaryTree, applied(nested([*pulsing([1]), image_of(np.eye(3))])), {"PointShares": "on"}, "one mesh"),
    ]:
        summary = summarised(kind, source, **properties)
        summary.Update(TABLE)
        assert vtk_messages.take().count(message) == 1
    summary = filters.SummaryTree()
    summary.SetInputConnection(compared.GetOutputPort())
    summary.AddObserver("ProgressEvent", lambda *_: summary.SetAbortExecute(1))
    summary.Update()
    assert isinstance(summary.error, bm.Aborted)
    vtk_messages.take()


@pytest.mark.parametrize("kind", SUMMARIES)
def test_the_panel_has_the_filters_ports_and_defaults(kind):
    proxy = ElementTree.parse(ROOT / "xml" / f"{kind.__name__}.xml")
    assert [port.get("name") for port in proxy.iter("OutputPort")] == list(kind.ports)
    declared = {
        element.get("name"): element.get("default_values") for element in proxy.iterfind(".//*[@default_values]")
    }
    for name, default in vars(kind.settings).items():
        assert type(default)(declared.pop(property_name(name))) == default
    assert not declared
