import csv
import json
import sys

import numpy as np
import pytest

import branchmapping as bm
from branchmapping.cli import main
from branchmapping.datasets.arrays import find
from branchmapping.datasets.files.vtk_files import read_vtk
from pv_support import colours_in, colours_of, environment, run
from support import ROOT
from vtk_support import children

SERIES = [str(bm.SAMPLE_SERIES), "--persistence-threshold", "1"]


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch, vtk_messages):
    monkeypatch.chdir(tmp_path)


def read_csv(path):
    with open(path, newline="") as file:
        names, *rows = csv.reader(file)
    return dict(zip(names, np.array(rows).T))


def test_the_table_of_a_barycentre_is_a_tree():
    assert main(["summary-tree", *SERIES, "--kind", "barycenter", "--method", "wasserstein", "--plot", "tree.svg"]) == 0
    table, trees = read_csv("summary_tree.csv"), bm.read(bm.SAMPLE_SERIES, persistence_threshold=1)
    ids = table["NodeId"].tolist()
    tree = bm.MergeTree([ids.index(p) if p in ids else -1 for p in table["ParentId"]], table["Scalar"].astype(float))
    assert tree.normal.digest == bm.barycenter(trees, "wasserstein").tree.normal.digest


def test_key_frames_as_meshes_table_and_picture(tmp_path):
    assert main(["key-frames", *SERIES, "--count", "3", "-o", "frames.vtm", "--plot", "frames.png"]) == 0
    expected = bm.key_frames(bm.read(bm.SAMPLE_SERIES, persistence_threshold=1), 3)
    assert read_csv("frames.csv")["Error"].astype(float) == pytest.approx(expected.errors)
    meshes = children(read_vtk(tmp_path / "frames.vtm"))
    assert [find(mesh.GetFieldData(), "MemberId")[0] for mesh in meshes] == expected.frames.tolist()
    assert read_vtk(tmp_path / "frames_chart.vtp").GetNumberOfPolys()
    assert len(colours_in("frames.png") & colours_of(bm.SAMPLE_SERIES)) > 5
    assert json.loads((tmp_path / "frames.vtm.json").read_text())["summary"]["count"] == 3


def test_one_cluster_is_reported_with_its_best_split(capsys):
    for index, (root, peak) in enumerate([(0, 10), (0, 13), (4, 10), (4, 13)]):
        np.save(f"{index}.npy", [root, peak])
    assert main(["cluster-centers", "*.npy"]) == 0
    assert "into 2, has a silhouette of only 0.33" in capsys.readouterr().out
    assert read_csv("cluster_centers.csv")["BestSplit"].tolist() == ["0", "0", "1", "1"]
    assert read_csv("cluster_centers_trees.csv")["Scalar"].astype(float) == pytest.approx([11.5, 2])


def test_self_similarity_takes_one_field(tmp_path, capsys):
    np.save("field.npy", [0, 9, 4, 7, 1, 9, 4, 7, 0.5])
    assert main(["self-similarity", "field.npy", "-o", "groups.vtm"]) == 0
    (mesh,) = children(read_vtk(tmp_path / "groups.vtm"))
    assert find(mesh.GetPointData(), "Group").tolist() == [-1, 0, 0, 0, -1, 0, 0, 0, -1]
    assert read_csv("groups.csv")["Maxima"].tolist() == ["2", "2"]
    for command in "summary-tree", "cluster-centers", "key-frames":
        assert main([command, "field.npy"]) != 0
        assert "nothing to compare" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["barycenter", "cluster_centers", "key_frames", "self_similarity"])
def test_the_examples_that_plot(name):
    run([sys.executable, ROOT / "examples" / f"{name}.py", "out.png"], environment(plugin=False))
    assert len(colours_in("out.png")) >= 2
