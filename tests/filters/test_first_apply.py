"""Thresholds, warnings, labels, measures and layouts, in plain VTK."""

import numpy as np
import pytest

import branchmapping as bm
from branchmapping.datasets.arrays import add_arrays, find, image_of, to_numpy
from branchmapping.datasets.outputs.layouts import planar_tree
from branchmapping.filters import DistanceHeatMap
from branchmapping.job import study, waiting
from branchmapping.job.options import Options
from sample_data.peaks import drifting_peaks
from vtk_support import TimeSource, applied, cell_data, point_data, region_ids, sample_fields, through

pytestmark = pytest.mark.usefixtures("vtk_messages")

BY_POSITION = {"Matching": "topology+position"}


def nine_peaks(seed, scale=1.0):
    y, x = np.mgrid[:60, :60]
    peaks = [
        (0.5 + k / 16) * np.exp(-((x - 10 - k % 3 * 20) ** 2 + (y - 10 - k // 3 * 20) ** 2) / 30) for k in range(9)
    ]
    return image_of(scale * (sum(peaks) + np.random.default_rng(seed).normal(0, 0.01, x.shape)))


def counts(algorithm):
    return np.bincount(point_data(algorithm, 1, "MemberId")).tolist()


def column(algorithm, port, name):
    return find(algorithm.GetOutputDataObject(port).GetRowData(), name)


def texts(algorithm):
    array = algorithm.GetOutputDataObject(7).GetPointData().GetAbstractArray("Label")
    return [array.GetValue(k).strip() for k in range(array.GetNumberOfValues())]


def lines_of(algorithm, port):
    data = algorithm.GetOutputDataObject(port)
    points = to_numpy(data.GetPoints().GetData())[to_numpy(data.GetLines().GetConnectivityArray())]
    return np.split(points, to_numpy(data.GetLines().GetOffsetsArray())[1:-1])


def test_auto_finds_nine_peaks_and_reports_a_level_that_gives_the_same(vtk_messages):
    source = TimeSource([nine_peaks(seed) for seed in range(3)])
    algorithm = applied(source, AutoThreshold=True, AllTimeSteps=True, **BY_POSITION)
    level, served = float(algorithm.GetThresholdInUse()), list(source.served)
    assert counts(algorithm) == [9, 9, 9]
    assert f"automatic threshold is {level:g}, which leaves 9 features" in vtk_messages.take()
    marked = np.isfinite(column(algorithm, 8, "Chosen"))
    assert column(algorithm, 8, "Threshold")[marked].tolist() == [level, level]
    assert column(algorithm, 8, "Features")[marked].tolist() == [9, 9]
    assert (np.diff(column(algorithm, 8, "Features")) <= 0).all()
    for changes, left in ({"absolute_threshold": level}, 9), ({"max_features": 4}, 4):
        algorithm.set_options(**changes)
        algorithm.Update()
        assert counts(algorithm) == [left] * 3
    assert source.served == served, "a threshold made it read again"


def test_thresholds_of_the_member_and_of_the_series():
    members = nine_peaks(0), nine_peaks(1, scale=0.1)
    assert counts(applied(*members, AutoThreshold=True, PersistenceThreshold=20, **BY_POSITION)) == [9, 9]
    assert counts(applied(*members, SeriesThreshold=20, **BY_POSITION)) == [9, 1]
    assert counts(applied(*members, AbsoluteThreshold=0.006, MaxFeatures=12, **BY_POSITION)) == [12, 9]


def test_a_long_job_is_announced_before_its_work(vtk_messages, monkeypatch):
    monkeypatch.setattr(waiting, "_LONG", 0.0)
    said, compute = [], study.compute_matrix
    monkeypatch.setattr(study, "compute_matrix", lambda *given: said.append(vtk_messages.take()) or compute(*given))
    applied(*sample_fields())
    assert " s to wait: comparing these 4 members of up to 7 features" in said[0]


def test_the_time_limit_refuses_and_its_advice_works(vtk_messages):
    members = [nine_peaks(seed) for seed in range(6)]
    algorithm = applied(*members, Engine="numpy", Cost="shifting", TimeLimit=1, **BY_POSITION)
    advice = vtk_messages.take().split("over the time limit of 1 s. Set a persistence threshold of ")[1]
    algorithm.SetPersistenceThreshold(float(advice.split()[0]))
    algorithm.Update()
    assert algorithm.error is None


def test_slow_reading_is_foretold_from_the_first_members(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(waiting.time, "monotonic", lambda: clock[0])
    report = waiting.announcing_reading(lambda *_: None, Options(time_limit=60))
    for clock[0], done in (0, 0), (30, 1), (31, 2):  # the first member is slow only once
        report(done, 200)
    clock[0] = 32
    with pytest.raises(bm.InputError, match=r"200 members would take about 3.3 min.*time stride of 40"):
        report(3, 200)


def test_captions_and_ids():
    images = sample_fields()
    for run, image in enumerate(images):
        image.GetFieldData().Initialize()
        add_arrays(image.GetFieldData(), {"time": [4.0], "sim": [10.0 + run]})
    algorithm = applied(*images, Layout="side by side")
    assert texts(algorithm)[:4] == ["sim=10", "sim=11", "sim=12", "sim=13"]
    assert texts(applied(*images, Layout="side by side", LabelBy="time"))[:4] == ["time=4"] * 4
    markers, labels = (to_numpy(algorithm.GetOutputDataObject(port).GetPoints().GetData()) for port in (1, 7))
    at = dict(zip(map(tuple, markers), map(str, point_data(algorithm, 1, "FeatureId"))))
    assert [at[tuple(place)] for place in labels[4:]] == texts(algorithm)[4:]
    assert len(labels) > 20
    assert texts(applied(TimeSource(images)))[0] == "t=0"


def test_features_are_picked_by_id_on_all_ports(vtk_messages):
    algorithm = applied(*sample_fields(), FeatureIds="0, 2-3")
    found = [point_data(algorithm, port, "FeatureId") for port in (1, 6, 7)]
    found += [cell_data(algorithm, port, "FeatureId") for port in (3, 4)] + [np.concatenate(region_ids(algorithm))]
    assert [set(ids) - {-1} for ids in found] == [{0, 2, 3}] * 6
    assert len(region_ids(applied(*sample_fields(), FeatureIds=None))) == 4  # how ParaView passes an empty text
    for ids, message in ("99", "There is no feature 99"), ("3-1", "cannot be read"), ("a", "cannot be read"):
        applied(*sample_fields(), FeatureIds=ids)
        assert message in vtk_messages.take()


@pytest.mark.parametrize("regions", ["peaks", "branches", "basins", "level"])
def test_the_measures_are_those_of_the_regions_shown(regions):
    """On cells, a sample is one unit square, so the measures are plain sums."""
    images = []
    for field in drifting_peaks(0, steps=3).fields:
        images.append(image_of(np.zeros(np.add(field.shape, 1))))
        images[-1].GetPointData().Initialize()
        add_arrays(images[-1].GetCellData(), {"f": field.ravel()})
    algorithm = applied(TimeSource(images), Regions=regions, RegionLevel=0.2, PersistenceThreshold=1, **BY_POSITION)
    algorithm.UpdateTimeStep(1.0)
    ids = find(algorithm.GetOutputDataObject(2).GetBlock(0).GetCellData(), "FeatureId")
    x, values = np.arange(ids.size) % field.shape[1] + 0.5, field.ravel()
    last = point_data(algorithm, 4, "MemberId") == 2
    for row, feature in enumerate(point_data(algorithm, 1, "FeatureId")):
        inside = ids == feature
        expected = {"Size": inside.sum(), "Integral": values[inside].sum(), "CentroidX": x[inside].mean()}
        assert {name: point_data(algorithm, 1, name)[row] for name in expected} == pytest.approx(expected)
    assert set(point_data(algorithm, 4, "Size")[last]) == set(point_data(algorithm, 1, "Size"))


def test_global_ids_follow_the_features_and_are_unique():
    algorithm = applied(TimeSource(sample_fields()))
    for time in 0, 1.5:
        algorithm.UpdateTimeStep(time)
        global_ids = algorithm.GetOutputDataObject(1).GetPointData().GetGlobalIds()
        np.testing.assert_array_equal(to_numpy(global_ids), point_data(algorithm, 1, "FeatureId"))
    assert applied(*sample_fields()).GetOutputDataObject(1).GetPointData().GetGlobalIds() is None


def test_a_merge_is_in_the_table_and_on_the_tracks():
    y, x = np.mgrid[:30, :60]
    gaps = 16, 14, 12, 10, 4, 2
    fields = [sum(h * np.exp(-((x - c) ** 2 + (y - 15) ** 2) / 20) for c, h in ((25, 1), (25 + g, 0.7))) for g in gaps]
    algorithm = applied(*map(image_of, fields), EventLines=True, PersistenceThreshold=1, **BY_POSITION)
    assert algorithm.GetOutputDataObject(9).GetColumnByName("Event").GetValue(0) == "merge"
    assert column(algorithm, 9, "MemberId").tolist() == [3]
    assert cell_data(algorithm, 4, "Event").tolist() == [0, 0, 2]
    assert lines_of(algorithm, 4)[2][:, 0] == pytest.approx([35, 26], abs=1)
    assert cell_data(applied(*map(image_of, fields), PersistenceThreshold=1, **BY_POSITION), 4, "Event").size == 2


def test_tracks_and_links_stay_within_the_rows():
    images = [image_of(field) for field in drifting_peaks(0, steps=6).fields]
    options = {"PersistenceThreshold": 1, "Columns": 3, "TreeLayout": "planar", **BY_POSITION}
    algorithm = applied(*images, Layout="side by side", **options)
    features = len(set(point_data(algorithm, 1, "FeatureId")))
    assert [len(line) for line in lines_of(algorithm, 4)] == [3, 3] * features
    assert all((np.diff(line[:, 0]) > 0).all() for line in lines_of(algorithm, 4))
    is_link = cell_data(algorithm, 3, "IsArc") == 0
    assert np.bincount(cell_data(algorithm, 3, "MemberId")[is_link]).tolist() == [0, features, features] * 2
    lower_row = [line[:, 1].max() < 0 for line in lines_of(algorithm, 3)]
    assert lower_row == (cell_data(algorithm, 3, "MemberId") >= 3).tolist()
    opacity = cell_data(algorithm, 3, "FeatureShade")[:, 3]
    assert opacity[is_link].max() < opacity[~is_link].min()


def test_the_arcs_of_a_planar_tree_do_not_cross():
    tree = bm.from_field(np.random.default_rng(1).random((20, 20)))
    form, x = tree.normal, planar_tree(tree)
    for node, (height, parent) in enumerate(zip(form.base, form.parent)):
        between = (x[:-1] - x[node]) * (x[:-1] - x[parent]) < -1e-12
        assert not (between & (form.base < height) & (form.height > height)).any()
    assert len(set(x[form.leaves])) == len(form.leaves) > 30


def test_the_heat_map_has_a_name_at_each_row_and_column(vtk_messages):
    table, algorithm = applied(*sample_fields()).GetOutputDataObject(0), DistanceHeatMap()
    through(algorithm, table)
    x, y, _ = to_numpy(algorithm.GetOutputDataObject(1).GetPoints().GetData()).T
    assert ((x < 0) != (y < 0)).all()
    assert set(y[x < 0].astype(int)) == set(x[y < 0].astype(int)) == {0, 1, 2, 3}
    algorithm.SetLabelBy("run")
    algorithm.Update()
    assert "no column 'run'. Choose one of: treeID, Name" in vtk_messages.take()
