import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkIOXML import vtkXMLTableReader

import branchmapping as bm
from branchmapping.cli import job, main
from branchmapping.datasets.arrays import find, image_of
from branchmapping.datasets.files.collections import listed_steps
from branchmapping.datasets.files.vtk_files import read_vtk, write_vtk
from branchmapping.job import sources
from pv_support import colours_in, command
from sample_data.peaks import rising_blobs
from support import SYNTHETIC
from vtk_support import (
    TTK_MATRIX,
    applied,
    children,
    heights,
    nested,
    region_ids,
    sample_fields,
    ttk_parts,
    with_arrays,
)

pytestmark = pytest.mark.usefixtures("vtk_messages")

TREES = SYNTHETIC / "ftm_split.vtm"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*words):
    return main([str(word) for word in words])


def rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def matrix_in_csv(path):
    return np.array([[float(row[f"Tree{k}"]) for k in range(4)] for row in rows(path)])


def test_the_matrix_in_all_formats_with_its_record(tmp_path):
    assert run("matrix", TREES, "--analyse-matrix", "--plot", "sub/m.png", "--plot-kind", "clustermap") == 0
    assert run("matrix", TREES, "-o", "m.npy") == run("matrix", TREES, "-o", "m.vtt") == 0
    reader = vtkXMLTableReader()
    reader.SetFileName("m.vtt")
    reader.Update()
    from_table = [find(reader.GetOutput().GetRowData(), f"Tree{k}") for k in range(4)]
    for matrix in matrix_in_csv("matrix.csv"), np.load("m.npy"), from_table:
        np.testing.assert_allclose(matrix, TTK_MATRIX, rtol=1e-5)
    assert [row["IsMedoid"] for row in rows("matrix.csv")] == ["0", "0", "0", "1"]
    record = json.loads((tmp_path / "matrix.csv.json").read_text())
    assert (record["branchmapping"], record["options"]["analyse_matrix"]) == (bm.__version__, True)
    assert bm.__version__ in reader.GetOutput().GetFieldData().GetAbstractArray("BranchMapping").GetValue(0)
    assert b'"analyse_matrix": true' in (tmp_path / "sub" / "m.png").read_bytes()


def test_the_filters_options_under_their_names():
    recorded = json.loads((SYNTHETIC / "expected.json").read_text())["shifting"]
    assert run("matrix", SYNTHETIC / "fields.vtm", "--cost", "shifting", "--no-squared", "--array", "height") == 0
    np.testing.assert_allclose(matrix_in_csv("matrix.csv"), recorded, rtol=1e-5)
    assert (
        run("matrix", SYNTHETIC / "fields" / "*.vti", "--time-step-range", 1, 3, "--time-stride", 2, "-o", "m.npy") == 0
    )
    assert np.load("m.npy")[0, 1] == pytest.approx(TTK_MATRIX[1, 3], rel=1e-5)
    assert run("matrix", SYNTHETIC / "fields.vtm", "--tree-type", "split+join", "--join-weight", 0, "-o", "m.npy") == 0
    np.testing.assert_allclose(np.load("m.npy"), TTK_MATRIX, rtol=1e-5)


def test_cinema_rows_are_chosen_and_names_stay_text(tmp_path):
    shutil.copytree(SYNTHETIC / "fields", "runs.cdb")
    (tmp_path / "runs.cdb" / "fields_0.vti").rename(tmp_path / "runs.cdb" / "=1+1 <&>.vti")
    lines = ["run,t,@<note>,FILE", "a,3,-x,fields_3.vti", "b,0,,fields_1.vti", "a,1,+y,=1+1 <&>.vti"]
    (tmp_path / "runs.cdb" / "data.csv").write_text("\n".join(lines))
    assert run("track", "runs.cdb", "--where", "run=a", "--order-by", "t") == 0
    table = rows("tracked_matrix.csv")
    assert [(row["Name"], row["'@<note>"]) for row in table] == [("'=1+1 <&>", "'+y"), ("fields_3", "'-x")]
    assert float(table[0]["Tree1"]) == pytest.approx(TTK_MATRIX[0, 3], rel=1e-5)
    assert bm.read("tracked.vtm", "height")[0].name == "tracked/=1+1 <&>"
    assert run("matrix", "runs.cdb", "-o", "m.vtt") == 0
    reader = vtkXMLTableReader()
    reader.SetFileName("m.vtt")
    reader.Update()
    assert reader.GetOutput().GetColumnByName("@<note>").GetValue(0) == "-x"


def test_track_writes_what_the_filter_gives(tmp_path):
    assert run("track", TREES) == run("track", TREES, "-o", "series.pvd", "--no-picture") == 0
    expected = region_ids(applied(nested(ttk_parts())))
    steps = [read_vtk(files[0]) for _, files, _ in listed_steps(tmp_path / "series.pvd")]
    for meshes in children(read_vtk(tmp_path / "tracked.vtm")), steps:
        np.testing.assert_array_equal([find(mesh.GetPointData(), "FeatureId") for mesh in meshes], expected)
    tracks = rows("tracked_tracks.csv")
    assert len(tracks) == 5 + 6 + 7 + 5
    assert all(expected[int(row["MemberId"])][int(row["VertexId"])] == int(row["FeatureId"]) for row in tracks)
    assert colours_in("tracked.png") >= {tuple(bytes.fromhex(row["FeatureColor"][1:])) for row in tracks}


def as_pixels(image):
    append = vtkAppendFilter()
    append.SetInputData(image)
    append.Update()
    return append.GetOutput()


KINDS = {
    "arrays": lambda: [np.save(f"in{k}", heights(image)) for k, image in enumerate(sample_fields())],
    "lines": lambda: [np.save(f"in{k}", heights(image)[20]) for k, image in enumerate(sample_fields())],
    "volumes": lambda: [np.save(f"in{k}", field) for k, field in enumerate(rising_blobs(4))],
    "unstructured": lambda: [write_vtk(as_pixels(image), Path(f"in{k}")) for k, image in enumerate(sample_fields())],
    "cell data": lambda: [
        write_vtk(
            with_arrays(with_arrays(image_of(np.zeros((41, 41))), values=None), "Cell", f=heights(image).ravel()),
            Path(f"in{k}"),
        )
        for k, image in enumerate(sample_fields())
    ],
    "arcs alone": lambda: [write_vtk(arcs, Path(f"in{k}")) for k, arcs in enumerate(ttk_parts()[1])],
}


@pytest.mark.parametrize("kind", KINDS)
def test_any_input_gets_labelled_files_and_a_picture(kind, tmp_path):
    KINDS[kind]()
    assert run("track", "in*", "--no-compute-matrix", "--layout", "side by side") == 0
    assert len(children(read_vtk(tmp_path / "tracked.vtm"))) == 4
    assert (0, 114, 178) in colours_in("tracked.png")
    assert not (tmp_path / "tracked_matrix.csv").exists()


def test_the_demo(tmp_path):
    assert run("demo") == 0
    assert len(listed_steps(tmp_path / "output" / "peaks.pvd")) == len(rows("output/peaks_matrix.csv")) == 8
    assert len({row["FeatureId"] for row in rows("output/peaks_tracks.csv")}) == 9
    files = sorted(tmp_path.rglob("*"))
    assert run("demo") == 0
    assert sorted(tmp_path.rglob("*")) == files


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_earlier_output_survives_a_failure_and_a_success(tmp_path, monkeypatch):
    assert run("track", TREES) == 0
    before = contents(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(job.Job, "save_figure", lambda *_: open(tmp_path / "no" / "such"))  # noqa: SIM115
        assert run("track", TREES, "--persistence-threshold", 70) == 1
    assert contents(tmp_path) == before
    assert run("track", TREES, "--persistence-threshold", 70) == 0
    assert set(before.values()) <= set(contents(tmp_path).values())
    earlier = [find(mesh.GetPointData(), "FeatureId") for mesh in children(read_vtk(tmp_path / "tracked.old1.vtm"))]
    np.testing.assert_array_equal(earlier, region_ids(applied(nested(ttk_parts()))))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["track", "in/fields.vtm", "-o", "in/../in/fields.vtm"], "is an input"),
        (["matrix", "in/fields.vtm", "--checkpoint", "in/fields/fields_0.vti"], "is an input"),
        (["matrix", "in/fields.vtm", "-o", "m.xlsx"], "End it in one of"),
        (["matrix", "in/fields.vtm", "-o", "in/fields.vtm/m.csv"], "no writable folder"),
        (["matrix", "missing.vti"], "There is no file"),
        (["matrix", "in/fields/fields_0.vti"], "only one member"),
        (["matrix", "in/fields.vtm", "--where", "run"], "COLUMN=VALUE"),
        (["matrix", "in/fields.vtm", "--time-stride", "2"], "has no time steps"),
        (["track", "in/fields.vtm", "--reach", "3"], "--reach does not apply without --matching 'topology+position'"),
        (["matrix", "in/fields.vtm", "--clusters", "3"], "--clusters does not apply without --analyse-matrix."),
        (["paraview", "pvpython"], "pvpython was not found"),
    ],
)
def test_errors_take_one_line_and_change_nothing(words, message, tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("BRANCHMAPPING_PARAVIEW", str(tmp_path))
    shutil.copytree(SYNTHETIC, "in")
    before = contents(tmp_path)
    assert run(*words) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("branchmapping: error: ")
    assert message in line
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["matrix", "track", "demo", "paraview", "doctor", "plugin-zip"])
def test_help_has_an_example(name, capsys):
    with pytest.raises(SystemExit, match="0"):
        run(name, "--help")
    assert f"Example: branchmapping {name}" in capsys.readouterr().out


def test_wrong_usage_exits_with_2(capsys):
    with pytest.raises(SystemExit, match="2"):
        run("matrix", TREES, "--method", "edit")
    assert len(capsys.readouterr().err.splitlines()) == 1


def test_the_doctor_finds_paraview_or_says_what_to_do(capsys, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setenv("BRANCHMAPPING_PARAVIEW", str(tmp_path))
        assert run("doctor") == 0
    assert "ParaView: not found. Install" in capsys.readouterr().out
    command("pvpython")
    assert run("doctor") == 0
    assert "The plugin loads" in capsys.readouterr().out


def test_the_second_checkpoint_is_never_an_input_or_a_folder(capsys):
    Path("pairs.join").mkdir()
    assert run("matrix", SYNTHETIC / "fields.vtm", "--tree-type", "split+join", "--checkpoint", "pairs") == 1
    assert "pairs.join is a folder" in capsys.readouterr().err
    assert not Path("pairs").exists()


def test_negative_columns_are_chosen_automatically():
    places = []
    for columns in 0, -2:
        assert run("track", TREES, "--layout", "side by side", "--columns", columns, "--no-picture") == 0
        places.append(read_vtk(Path("tracked_features.vtp")).GetBounds())
    assert places[0] == places[1]


@pytest.mark.parametrize(("kind", "reads"), [("arrays", 8), ("arcs alone", 4)])
def test_the_picture_costs_no_further_reading(kind, reads, monkeypatch):
    KINDS[kind]()
    load, loaded = sources._load, []
    monkeypatch.setattr(sources, "_load", lambda *given: loaded.append(given) or load(*given))
    assert run("track", "in*") == 0
    assert len(loaded) == reads
