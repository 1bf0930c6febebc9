"""The filters in plain VTK."""

import dataclasses
import gc
import re
import weakref
from xml.etree import ElementTree

import numpy as np
import pytest

import branchmapping as bm
from branchmapping.datasets.arrays import find, image_of, to_numpy
from branchmapping.datasets.meshes.cells import sample_positions
from branchmapping.distances.solvers.sum_form import solver as sum_form_solver
from branchmapping.filters import BranchMapping, DistanceHeatMap
from branchmapping.job.options import Options
from sample_data.peaks import drifting_peaks
from support import ROOT
from vtk_support import (
    TTK_MATRIX,
    TimeSource,
    applied,
    cell_data,
    children,
    heights,
    matrix_of,
    nested,
    point_data,
    region_ids,
    sample_fields,
    through,
    ttk_parts,
)

pytestmark = pytest.mark.usefixtures("vtk_messages")


def points_of(algorithm, port):
    return to_numpy(algorithm.GetOutputDataObject(port).GetPoints().GetData())


def test_features_are_the_maxima_of_the_fields():
    images = sample_fields()
    algorithm = applied(nested(ttk_parts()))
    members, vertices, ids = (point_data(algorithm, 1, name) for name in ("MemberId", "VertexId", "FeatureId"))
    assert np.bincount(members).tolist() == [5, 6, 7, 5]
    for member, vertex, feature, value, place in zip(
        members, vertices, ids, point_data(algorithm, 1, "Scalar"), points_of(algorithm, 1)
    ):
        assert heights(images[member]).ravel()[vertex] == value
        assert images[member].GetPoint(vertex) == tuple(place)
        assert region_ids(algorithm)[member][vertex] == feature


def test_a_feature_has_one_colour_on_all_ports_and_no_other_has_it():
    algorithm = applied(nested(ttk_parts()), Regions="peaks")
    holders = [mesh.GetPointData() for mesh in children(algorithm.GetOutputDataObject(2))]
    holders += [algorithm.GetOutputDataObject(1).GetPointData()]
    holders += [algorithm.GetOutputDataObject(port).GetCellData() for port in (3, 4)]
    assert all(find(data, "FeatureColor").dtype == np.uint8 for data in holders)
    pairs = {(i, tuple(c)) for data in holders for i, c in zip(find(data, "FeatureId"), find(data, "FeatureColor"))}
    assert len(pairs) == len(dict(pairs)) == len({color for _, color in pairs})
    assert len(set(dict(pairs)[-1])) == 1  # grey


def test_regions_are_the_peaks_or_the_whole_branches():
    rows = [image_of(np.array([[0.0, 3, 9, 5, 2, 4, 6, 1, 2.5, 0.5]]))] * 2
    assert region_ids(applied(*rows))[0].tolist() == [-1, 0, 0, 0, -1, 1, 1, -1, 2, -1]
    assert region_ids(applied(*rows, Regions="branches"))[0].tolist() == [0, 0, 0, 0, 0, 1, 1, 0, 2, 0]
    assert region_ids(applied(*rows, PersistenceThreshold=20))[0].tolist() == [-1, 0, 0, 0, -1, 1, 1, -1, -1, -1]


def test_meshes_are_shallow_copies_and_inputs_stay_as_they_were():
    parts = ttk_parts("ftm_split")
    before = [
        (data.GetMTime(), data.GetBounds(), data.GetPointData().GetNumberOfArrays()) for role in parts for data in role
    ]
    algorithm = applied(nested(parts), Layout="side by side", Columns=3)
    assert before == [
        (d.GetMTime(), d.GetBounds(), d.GetPointData().GetNumberOfArrays()) for role in parts for d in role
    ]
    outputs = children(algorithm.GetOutputDataObject(2))
    assert all(np.shares_memory(heights(ours), heights(theirs)) for ours, theirs in zip(outputs, parts[2]))
    assert not parts[2][0].GetFieldData().HasArray("MemberId")
    corners = np.array([mesh.GetOrigin() for mesh in outputs])
    assert np.sign(corners).tolist() == [[0, 0, 0], [1, 0, 0], [1, 0, 0], [0, -1, 0]]
    assert corners[1, 0] > 39
    shifts = points_of(algorithm, 1) - points_of(applied(nested(parts)), 1)
    np.testing.assert_allclose(shifts, corners[point_data(algorithm, 1, "MemberId")])


def test_the_matchings_add_up_to_ttks_distances():
    table = applied(nested(ttk_parts())).GetOutputDataObject(5).GetRowData()
    np.testing.assert_allclose(
        np.bincount(find(table, "MemberA"), find(table, "Cost")) ** 0.5, TTK_MATRIX.diagonal(1), rtol=1e-5
    )
    for row, (a, b) in enumerate(zip(find(table, "LeafA"), find(table, "LeafB"))):
        assert table.GetAbstractArray("Operation").GetValue(row) == (
            "insert" if a < 0 else "delete" if b < 0 else "match"
        )


def test_trees_in_space_and_in_the_plane():
    in_space = applied(nested(ttk_parts()))
    assert np.bincount(cell_data(in_space, 3, "MemberId")).tolist() == [
        arcs.GetNumberOfCells() for arcs in ttk_parts()[1]
    ]
    planar = applied(nested(ttk_parts()), TreeLayout="planar")
    links = np.flatnonzero(cell_data(planar, 3, "IsArc") == 0)
    assert len(links) == (cell_data(planar, 4, "Lifetime") - 1).sum() > 0
    on_arcs = slice(3 * links[0])
    heights, values = points_of(planar, 3)[on_arcs, 1], point_data(planar, 3, "Scalar")[on_arcs]
    assert np.corrcoef(heights, values)[0, 1] == pytest.approx(1)


def test_tracks_follow_the_true_peaks_and_short_ones_can_be_hidden():
    series = drifting_peaks(0, steps=12, births=True)
    lives = np.isfinite(series.centres[..., 0]).sum(axis=0)
    images = [image_of(field) for field in series.fields]
    options = {"Matching": "topology+position", "PersistenceThreshold": 1}
    assert sorted(cell_data(applied(*images, **options), 4, "Lifetime")) == sorted(lives)
    shortest = int(lives.min())
    algorithm = applied(*images, **options, MinimumLifetime=shortest + 1, TrackLayout="time axis")
    shown = set(cell_data(algorithm, 4, "FeatureId"))
    assert len(shown) == np.count_nonzero(lives > shortest)
    assert shown == set(point_data(algorithm, 1, "FeatureId")) == set(np.concatenate(region_ids(algorithm))) - {-1}
    np.testing.assert_allclose(points_of(algorithm, 4)[:, 2], point_data(algorithm, 4, "MemberId") / 11 * 95)


def test_both_tree_types_from_fields_or_contour_trees():
    joins = bm.distance_matrix(bm.read(sample_fields(), tree_type="join"))
    for data in nested(sample_fields()), nested(ttk_parts("contour_tree")):
        algorithm = applied(data, TreeType="split+join", JoinWeight=0.25)
        np.testing.assert_allclose(matrix_of(algorithm), TTK_MATRIX + joins / 2, rtol=1e-5)


@pytest.fixture
def pairs_computed(monkeypatch):
    """Counts the distances and the mappings that reach the solver."""
    counts, kind = {"distances": 0, "mappings": 0}, sum_form_solver.SumFormSolver
    totals, mapping = kind.totals, kind.mapping

    def counting_totals(solver, tile, *others):
        counts["distances"] += int(tile.wanted().sum())
        return totals(solver, tile, *others)

    def counting_mapping(*given):
        counts["mappings"] += 1
        return mapping(*given)

    monkeypatch.setattr(kind, "totals", counting_totals)
    monkeypatch.setattr(kind, "mapping", counting_mapping)
    return counts


def test_display_options_recompute_nothing_and_new_members_only_their_pairs(pairs_computed):
    images = sample_fields()
    algorithm = applied(*images[:3])
    algorithm.set_options(regions="branches", layout="side by side", minimum_lifetime=2, analyse_matrix=True)
    algorithm.Update()
    assert pairs_computed == {"distances": 3, "mappings": 2}
    algorithm.AddInputDataObject(images[3])
    algorithm.Update()
    assert pairs_computed == {"distances": 6, "mappings": 3}
    np.testing.assert_allclose(matrix_of(algorithm), TTK_MATRIX, rtol=1e-5)
    algorithm.SetInputDataObject(nested(images[2:]))
    algorithm.Update()
    np.testing.assert_allclose(matrix_of(algorithm), TTK_MATRIX[2:, 2:], rtol=1e-5)
    assert len(region_ids(algorithm)) == 2


def test_tracking_without_the_matrix_is_linear(pairs_computed):
    table = applied(*sample_fields(), ComputeMatrix=False).GetOutputDataObject(0)
    assert pairs_computed == {"distances": 0, "mappings": 3}
    assert (table.GetNumberOfRows(), table.GetColumnName(0)) == (4, "treeID")


def test_changed_input_values_are_noticed():
    images = sample_fields()
    algorithm = applied(*images)
    images[1].DeepCopy(images[0])
    algorithm.Update()
    assert matrix_of(algorithm)[0, 1] == 0


@pytest.mark.parametrize("sources", [lambda: [TimeSource(sample_fields())], lambda: list(map(TimeSource, ttk_parts()))])
def test_a_series_is_swept_once_and_the_meshes_follow_the_time(sources, pairs_computed):
    sources = sources()
    algorithm = applied(*sources)
    np.testing.assert_allclose(matrix_of(algorithm), TTK_MATRIX, rtol=1e-5)
    assert sources[0].served == [0, 1, 2, 3, 0]
    static = region_ids(applied(*sample_fields()))
    before = dict(pairs_computed)
    for time, step in (0.5, 1), (1.2, 2), (9, 3), (-1, 0):
        algorithm.UpdateTimeStep(time)
        np.testing.assert_array_equal(region_ids(algorithm), [static[step]])
        assert set(point_data(algorithm, 1, "MemberId")) == set(cell_data(algorithm, 3, "MemberId")) == {step}
    assert (sources[0].served[5:], pairs_computed) == ([1, 2, 3, 0], before)
    algorithm.SetAllTimeSteps(True)
    algorithm.Update()
    assert set(point_data(algorithm, 1, "MemberId")) == {0, 1, 2, 3}


def test_range_and_stride():
    source = TimeSource(sample_fields())
    algorithm = applied(source, TimeStepRange=(1, 3), TimeStride=2)
    assert matrix_of(algorithm)[0, 1] == pytest.approx(TTK_MATRIX[1, 3], rel=1e-5)
    assert set(source.served) == {1, 3}
    assert find(algorithm.GetOutputDataObject(0).GetRowData(), "TimeValue").tolist() == [0.5, 1.5]


def test_a_series_keeps_no_meshes():
    alive = []

    class Fresh(TimeSource):
        def RequestData(self, request, inputs, outputs):
            super().RequestData(request, inputs, outputs)
            output = self.GetOutputData(outputs, 0)
            output.DeepCopy(self.steps[self.served[-1]])
            alive.append(weakref.ref(watcher := lambda *_: None))
            output.GetPointData().GetArray("height").AddObserver("DeleteEvent", watcher)
            return 1

    algorithm = applied(Fresh(sample_fields() * 3), Matching="topology+position")
    gc.collect()
    assert len(matrix_of(algorithm)) == 12
    assert sum(reference() is not None for reference in alive) == 1


def test_an_error_in_the_sweep_names_the_step_and_the_next_apply_works(vtk_messages):
    images = sample_fields()
    source = TimeSource([*images[:2], image_of(np.full((40, 40), np.nan), "height"), images[3]])
    algorithm = applied(source)
    assert "Member 't=1': all values are NaN" in vtk_messages.take()
    served = list(source.served)
    algorithm.UpdateTimeStep(1.5)
    assert (source.served, vtk_messages.take().count("BranchMapping:")) == ([*served, 3], 0), "it swept again"
    source.steps = images
    source.Modified()
    algorithm.Update()
    np.testing.assert_allclose(matrix_of(algorithm), TTK_MATRIX, rtol=1e-5)


@pytest.mark.parametrize(
    ("properties", "message"),
    [
        ({"TimeStepRange": (7, 9)}, "selects nothing. Choose steps from 0 to 3"),
        ({"Method": "path", "Cost": "linf"}, "does not apply to method='path'"),
        ({"Normalized": True}, "normalized does not apply"),
        ({"Order": "ensemble", "Reference": 4}, "reference=4 is out of range"),
        ({"MemoryLimit": 1e-7}, "over the limit"),
        ({"Layout": "grid"}, "Choose one of: in place, side by side"),
    ],
)
def test_bad_properties(properties, message, vtk_messages):
    applied(TimeSource(sample_fields()), **properties)
    assert message in vtk_messages.take()


def test_inputs_with_different_time_steps_are_refused(vtk_messages):
    applied(TimeSource(sample_fields()), sample_fields()[0])
    assert "Input 1 has other time steps (0) than input 0 (4)" in vtk_messages.take()


def test_warnings_are_shown_but_not_for_each_of_many_members(vtk_messages):
    applied(nested(ttk_parts("ftm_islands")))
    text = vtk_messages.take()
    assert text.count("separate parts") == 3
    assert "and 1 more" in text


def test_progress_is_reported_and_abort_stops(vtk_messages):
    algorithm, seen = BranchMapping(), []
    algorithm.SetInputDataObject(nested(sample_fields()))

    def watch(*_):
        seen.append(algorithm.GetProgress())
        algorithm.SetAbortExecute(int(seen[-1] > 0.75))

    observer = algorithm.AddObserver("ProgressEvent", watch)
    algorithm.Update()
    assert len(set(seen)) > 5
    assert "Stopped while computing the matchings" in vtk_messages.take()
    algorithm.RemoveObserver(observer)
    algorithm.Modified()
    algorithm.Update()
    np.testing.assert_allclose(matrix_of(algorithm), TTK_MATRIX, rtol=1e-5)


def test_the_heat_map_shows_the_matrix_from_the_top_left():
    table = applied(*sample_fields()).GetOutputDataObject(0)

    def picture(algorithm, name):
        squares = through(algorithm, table)
        x, y, _ = sample_positions(squares, True, np.arange(16)).T
        return find(squares.GetCellData(), name)[np.lexsort((x, -y))].reshape(4, 4)

    np.testing.assert_allclose(picture(DistanceHeatMap(), "Distance"), TTK_MATRIX, rtol=1e-5)
    algorithm = DistanceHeatMap()
    algorithm.SetSortByCluster(True)
    order = picture(algorithm, "Column")[0].tolist()
    assert abs(order.index(2) - order.index(3)) == 1  # the closest pair


def test_the_panel_offers_every_option_with_its_default_its_help_and_a_group():
    proxy = ElementTree.parse(ROOT / "xml" / "BranchMapping.xml").find(".//SourceProxy")
    properties = {element.get("name"): element for element in proxy if element.get("command", "").startswith("Set")}
    assert {*properties, "ThresholdInUse"} == {
        entry.get("name") for group in proxy.iter("PropertyGroup") for entry in group
    }
    algorithm = BranchMapping()
    for name, element in properties.items():
        assert element.findtext("Documentation").strip()
        text, kind = element.get("default_values", ""), {"Int": int, "Dou": float}.get(element.tag[:3])
        getattr(algorithm, element.get("command"))(*(map(kind, text.split()) if kind else text.split(";")))
        assert algorithm.options == Options(), name
    options = {field.name for field in dataclasses.fields(Options)} - {"prefer_cells"}
    assert {re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower() for name in properties} == options
    assert tuple(entry.get("value") for entry in properties["Method"].iter("String")) == bm.METHODS
    assert tuple(entry.get("value") for entry in properties["Cost"].iter("String")) == bm.COSTS
