"""Order, names, times and runs, alike in `bm.read`, the filter and the command."""

import csv
import json

import numpy as np
import pytest

import branchmapping as bm
from branchmapping.cli import main
from branchmapping.datasets.arrays import add_arrays, find, image_of
from branchmapping.datasets.files.vtk_files import write_vtk
from piece_support import unstructured, write_pvd
from vtk_support import TimeSource, applied, matrix_of, nested, point_data, ttk_parts, with_arrays

pytestmark = pytest.mark.usefixtures("vtk_messages")

FIELDS = np.random.default_rng(0).random((12, 5, 6))
IMAGES = list(map(image_of, FIELDS))


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def names(trees):
    return [tree.name for tree in trees]


def column(algorithm, name):
    values = algorithm.GetOutputDataObject(0).GetColumnByName(name)
    return [values.GetValue(k) for k in range(values.GetNumberOfValues())]


def rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    "stems",
    [
        [f"case2.{k}" for k in range(1, 13)],
        ["case1.9", "case1.10", "case2.9", "case2.10"],
        ["t0.25", "t0.5", "t0.75", "t1", "t1.25"],
        ["t3.05", "t3.1", "t3.15", "t3.2"],
        ["a_5e-05", "a_0.0001", "a_0.00015"],
        ["a5.0e+00", "a1.0e+01", "a2.0E+01"],
        ["t_-10", "t_-2", "t_-1"],
        ["t-2", "t-1", "t0", "t1"],
        ["run-1", "run-2", "run-10"],
        ["2020-9-30", "2020-10-2", "2020-10-11"],
    ],
)
def test_files_come_in_the_order_of_their_numbers(stems):
    for stem in stems:
        np.save(f"{stem}.npy", FIELDS[0])
    files = [f"{stem}.npy" for stem in stems]
    for given in "*.npy", sorted(files), set(files), files:
        assert names(bm.read(given)) == stems


@pytest.mark.parametrize("field", ["TimeValue", "TIME"])
def test_their_own_times_count_before_their_numbers(field, tmp_path):
    for stem, time in ("a1", 5.0), ("a2", -1.0), ("a3", 2.0):
        image = image_of(FIELDS[0])
        add_arrays(image.GetFieldData(), {field: [time]})
        write_vtk(image, tmp_path / stem)
    assert names(bm.read("a*")) == ["a2", "a3", "a1"]
    assert main(["track", "a*", "--time-stride", "2", "--no-picture", "-o", "out.pvd"]) == 0
    assert [tree.fields["TimeValue"] for tree in bm.read("out.pvd", "values")] == [-1, 5]


def test_a_jumbled_list_is_kept_with_a_warning():
    for step in range(4):
        np.save(f"t{step}.npy", FIELDS[step])
    with pytest.warns(bm.BranchMappingWarning, match=r"taken as listed \(t2.npy, t0.npy"):
        assert names(bm.read(f"t{k}.npy" for k in (2, 0, 3, 1))) == ["t2", "t0", "t3", "t1"]


def test_names_differ_and_are_short(tmp_path):
    for folder in "case_1", "case_2", "case_10":
        (tmp_path / "deep" / folder / "VTK").mkdir(parents=True)
        np.save(tmp_path / "deep" / folder / "VTK" / "internal.npy", FIELDS[0])
    assert names(bm.read("deep/*/VTK/*.npy")) == ["case_1", "case_2", "case_10"]
    assert names(bm.read(["deep/case_1/VTK/internal.npy"] * 2)) == ["internal #0", "internal #1"]


def test_a_restart_gives_paraviews_steps_everywhere(tmp_path):
    times = [0, 0.5, 1, 1.5, 1, 1.5, 2]
    series = write_pvd(tmp_path / "run.pvd", [(time, 0, image) for time, image in zip(times, IMAGES)])
    with pytest.warns(bm.BranchMappingWarning, match="lists 2 time steps again, from 1.0 on"):
        trees = bm.read(series)
    expected = bm.distance_matrix(bm.read(list(FIELDS[[0, 1, 2, 3, 6]])))
    np.testing.assert_array_equal(bm.distance_matrix(trees), expected)
    assert main(["track", "run.pvd", "-o", "out.pvd", "--no-picture"]) == 0
    assert [tree.fields["TimeValue"] for tree in bm.read("out.pvd", "values")] == [0, 0.5, 1, 1.5, 2]


def test_a_json_series(tmp_path):
    files = [{"name": write_vtk(IMAGES[k], tmp_path / f"s{k}").name, "time": 3 - k} for k in range(3)]
    (tmp_path / "a.vti.series").write_text(json.dumps({"file-series-version": "1.0", "files": files}))
    assert names(bm.read("a.vti.series")) == ["s2", "s1", "s0"]


@pytest.mark.parametrize("tree_type", ["split", "join"])
def test_empty_and_constant_steps_keep_their_place(tree_type, tmp_path, vtk_messages):
    steps = [unstructured(image_of(field)) for field in (FIELDS[0] + 5, FIELDS[0], np.full((5, 6), 5.5), FIELDS[0] + 5)]
    steps[1] = steps[1].NewInstance()
    series = write_pvd(tmp_path / "run.pvd", [(time, 0, step) for time, step in enumerate(steps)])
    for given in series, nested(steps):
        with pytest.warns(bm.BranchMappingWarning, match="is empty"), pytest.warns(match="is constant"):
            trees = bm.read(given, tree_type=tree_type)
        assert set(trees[1].value) == {(FIELDS[0].min() if tree_type == "split" else FIELDS[0].max()) + 5}
    algorithm = applied(TimeSource(steps), TreeType=tree_type, AllTimeSteps=True)
    assert "Member 't=0.5' is empty" in vtk_messages.take()
    np.testing.assert_array_equal(matrix_of(algorithm), bm.distance_matrix(trees))
    assert set(point_data(algorithm, 1, "MemberId")) == {0, 3}
    algorithm.UpdateTimeStep(0.5)
    assert algorithm.error is None
    assert main(["track", "run.pvd", "--tree-type", tree_type]) == 0
    assert {row["MemberId"] for row in rows("tracked_tracks.csv")} == {"0", "3"}
    with pytest.raises(bm.InputError, match="is empty"):
        bm.read([steps[1]] * 2)


def test_several_series_are_runs_unless_one_continues_the_other(tmp_path):
    for stem, first, time in ("a", 0, 0), ("b", 3, 0), ("c", 6, 3):
        write_pvd(tmp_path / f"{stem}.pvd", [(time + k, 0, IMAGES[first + k]) for k in range(3)])
    assert [tree.fields["RunId"] for tree in bm.read(["a.pvd", "b.pvd"])] == list("aaabbb")
    assert not any("RunId" in tree.fields for tree in bm.read(["a.pvd", "c.pvd"]))
    assert main(["matrix", "a.pvd", "b.pvd", "--time-stride", "2"]) == 0
    assert [row["RunId"] + row["TimeValue"] for row in rows("matrix.csv")] == ["a0.0", "a2.0", "b0.0", "b2.0"]


def test_inputs_of_other_lengths_and_rounded_times_are_runs_in_the_filter():
    times = np.arange(4) / 10
    algorithm = applied(TimeSource(IMAGES[:4], times), TimeSource(IMAGES[4:7], np.float32(times[:3])))
    assert column(algorithm, "RunId") == ["input 0", "input 1"] * 3 + ["input 0"]
    assert len(set(column(algorithm, "Name"))) == 7
    np.testing.assert_array_equal(
        matrix_of(algorithm), bm.distance_matrix(bm.read(list(FIELDS[[0, 4, 1, 5, 2, 6, 3]])))
    )
    algorithm.UpdateTimeStep(0.3)
    assert set(point_data(algorithm, 1, "MemberId")) == {5, 6}


def test_each_time_shows_its_own_step():
    times = [0, 1e-3, 5e-3, 0.7, 1e7]
    algorithm = applied(TimeSource(IMAGES[:5], times))
    for step, time in [*enumerate(times), (3, float(np.float32(0.7))), (2, 0.69)]:
        algorithm.UpdateTimeStep(time)
        assert set(point_data(algorithm, 1, "MemberId")) == {step}


def test_the_members_of_each_step_are_runs():
    algorithm = applied(TimeSource([nested(IMAGES[k : k + 2]) for k in (0, 2, 4)]))
    assert column(algorithm, "RunId") == ["#0", "#1"] * 3


def test_runs_by_a_column_or_a_level(tmp_path):
    lines = ["Sim,time,FILE"]
    for number, (run, step) in enumerate((run, step) for run in (7, 9) for step in range(3)):
        (tmp_path / "a.cdb" / f"run{run}").mkdir(parents=True, exist_ok=True)
        np.save(f"a.cdb/run{run}/t{step}.npy", FIELDS[number])
        lines.append(f"{run},{step},run{run}/t{step}.npy")
    (tmp_path / "a.cdb" / "data.csv").write_text("\n".join(lines))
    assert [tree.fields["RunId"] for tree in bm.read("a.cdb", group_by="sim")] == [7, 7, 7, 9, 9, 9]
    assert [tree.fields["RunId"] for tree in bm.read("a.cdb/*/*.npy", group_by=0)] == ["run7"] * 3 + ["run9"] * 3
    assert column(applied(nested([IMAGES[:2], IMAGES[2:4]]), GroupBy="1"), "RunId") == list("0101")
    assert main(["matrix", "a.cdb", "--group-by", "Sim", "--where", "time=1..2"]) == 0
    assert [row["RunId"] + row["time"] for row in rows("matrix.csv")] == ["71", "72", "91", "92"]
    with pytest.raises(bm.InputError, match=r"no column or level 'run' to group by\. Choose one of: Sim, time"):
        bm.read("a.cdb", group_by="run")


@pytest.mark.parametrize("sample", ["ftm_split", "contour_tree"])
def test_ttks_rounded_values_are_taken_from_the_field(sample):
    nodes, arcs, meshes = ttk_parts(sample)
    exact = [np.float64(find(mesh.GetPointData(), "height")) * (1 + 1e-9) for mesh in meshes]
    trees = bm.read(nested([nodes, arcs, [with_arrays(mesh, height=field) for mesh, field in zip(meshes, exact)]]))
    expected = bm.read([field.reshape(40, 40) for field in exact])
    assert [tree.normal.digest for tree in trees] == [tree.normal.digest for tree in expected]


def test_threads_change_nothing_and_name_the_first_bad_member():
    fields = list(np.random.default_rng(1).random((5, 4, 4)).repeat(50, 1).repeat(50, 2))
    alone, shared = (bm.read(fields, threads=count) for count in (1, 3))
    assert [tree.normal.digest for tree in alone] == [tree.normal.digest for tree in shared]
    with pytest.raises(bm.InputError, match="'#2': all values are NaN"):
        bm.read([*fields[:2], fields[2] * np.nan, fields[3] * np.nan], threads=3)
