"""The command `compare`, and what `matrix` and `track` write for pictures."""

import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from branchmapping.cli import main
from branchmapping.datasets.files.vtk_files import read_vtk
from pv_support import colours_in
from sample_data.peaks import rising_blobs
from support import SYNTHETIC
from vtk_support import TTK_MATRIX

FIELDS = SYNTHETIC / "fields.vtm"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch, vtk_messages):
    monkeypatch.chdir(tmp_path)


def run(line, *more):
    return main([*line.split(), *map(str, more)])


def column(path, name):
    return np.array([float(row[name]) for row in csv.DictReader(Path(path).read_text().splitlines())])


def test_compare_explains_the_farthest_or_a_chosen_pair(capsys):
    assert run("compare", FIELDS) == run("compare -o edits.csv --members 2 3", FIELDS) == 0
    for path, distance in ("pair.csv", TTK_MATRIX.max()), ("edits.csv", TTK_MATRIX[2, 3]):
        assert column(path, "Cost").sum() ** 0.5 == pytest.approx(distance, rel=1e-5)
    assert len(colours_in("pair.png", 200)) >= 4
    assert run("compare --members 2 4", FIELDS) == 1
    assert "Choose from 0 to 3" in capsys.readouterr().err


def test_auto_gives_the_settings_of_the_gui_and_yields_to_single_flags(capsys):
    def options(line):
        assert run(f"track --no-picture -o t.csv {line}", FIELDS) == 0
        recorded = json.loads(Path("t.csv.json").read_text())["options"]
        return [recorded[name] for name in ("auto_threshold", "fill_value", "matching")]

    assert options("--auto") == [True, "auto", "topology+position"]
    assert options("--matching topology --auto --fill-value -1e35") == [True, "-1e35", "topology"]
    assert options("--persistence-threshold auto") == [False, "", "topology"]
    assert capsys.readouterr().out.count("The automatic threshold is") == 3


def test_plots_by_column_and_of_the_curve(capsys):
    assert run("matrix --plot e.svg --plot-kind embedding --color-by treeID --label-by treeID", FIELDS) == 0
    assert "treeID=3" in Path("e.svg").read_text()
    assert run("matrix --plot c.svg --plot-kind persistence_curve --absolute-threshold 0.125", FIELDS) == 0
    assert "threshold 0.125" in Path("c.svg").read_text()
    assert run("matrix --color-by treeID", FIELDS) == 1
    assert "--color-by applies only" in capsys.readouterr().err


def test_runs_of_volumes_keep_their_times_and_places_and_get_surfaces():
    Path("runs.cdb").mkdir()
    lines = ["run,time,FILE"]
    for number, field in enumerate(rising_blobs(4)):
        np.save(f"runs.cdb/{number}.npy", field)
        lines.append(f"{'ab'[number // 2]},{2.5 + number % 2},{number}.npy")
    Path("runs.cdb/data.csv").write_text("\n".join(lines))
    flags = "--group-by run --auto --no-picture --feature-ids 0 --regions level --region-level 0.4 --layout"
    assert run(f"track runs.cdb -o t.pvd {flags}", "side by side") == 0
    meshes, shells = (
        [entry.attrib for entry in ElementTree.parse(f).iter("DataSet")] for f in ("t.pvd", "t_surfaces.pvd")
    )
    for entries in meshes, shells:
        assert [(e["timestep"], e["part"]) for e in entries] == [("2.5", "0"), ("3.5", "0"), ("2.5", "1"), ("3.5", "1")]
    origins = [read_vtk(Path(entry["file"])).GetOrigin() for entry in meshes]
    assert origins[0] == origins[1] != origins[2] == origins[3]
    assert read_vtk(Path(shells[0]["file"])).GetNumberOfPolys() > 100
    assert set(column("t_tracks.csv", "FeatureId")) == {0}
    assert column("t_tracks.csv", "Mean").min() > 0.4
