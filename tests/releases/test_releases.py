"""What was written against a release, or stored by it, still works. record.py adds a release."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from surface import breaks, checkpoint_trees, surface

import branchmapping as bm
from pv_support import colours_in, colours_of, pvpython
from support import ROOT, SYNTHETIC
from vtk_support import applied, children, sample_fields

HERE = Path(__file__).parent
each_release = pytest.mark.parametrize(
    "release", sorted(file.parent for file in HERE.glob("*/surface.json")), ids=lambda folder: folder.name
)


@each_release
def test_names_arguments_flags_properties_ports_and_arrays(release):
    assert breaks(json.loads((release / "surface.json").read_text()), json.loads(json.dumps(surface()))) == []


@pytest.mark.parametrize(
    "now",
    [
        {},
        {"f": {"positional": {"starts": ["b", "a"]}, "required": {"within": ["a"]}, "default": "1"}},
        {"f": {"positional": {"starts": ["a", "b"]}, "required": {"within": ["a", "b"]}, "default": "1"}},
        {"f": {"positional": {"starts": ["a", "b"]}, "required": {"within": ["a"]}, "default": "2"}},
    ],
)
def test_a_break_would_be_found(now):
    assert (
        len(breaks({"f": {"positional": {"starts": ["a", "b"]}, "required": {"within": ["a"]}, "default": "1"}}, now))
        == 1
    )


@each_release
def test_its_checkpoint_is_whole(release, tmp_path):
    stored = Path(shutil.copy(release / "pairs.checkpoint", tmp_path))
    matrix = bm.distance_matrix(checkpoint_trees(), checkpoint=stored)
    np.testing.assert_array_equal(matrix, json.loads((release / "pairs.json").read_text()))
    assert stored.read_bytes() == (release / "pairs.checkpoint").read_bytes(), "pairs were computed again"


def test_members_side_by_side_stay_where_saved_cameras_look():
    meshes = children(applied(*sample_fields(), Layout="side by side", Columns=2).GetOutputDataObject(2))
    np.testing.assert_allclose(np.subtract(meshes[3].GetOrigin(), meshes[0].GetOrigin()), [1.06 * 39, -1.06 * 39, 0])


def test_a_checkpoints_distances_are_taken_as_stored(tmp_path):
    """The file holds the made-up distance 7 for the first two sample trees."""
    stored = shutil.copy(HERE / "1dbbddf" / "made_up.checkpoint", tmp_path)
    assert bm.distance_matrix(bm.read(SYNTHETIC / "ftm_plateaus.vtm"), checkpoint=stored)[0, 1] == 7


@each_release
@pytest.mark.parametrize("name", ["state.pvsm", "state.py", "trace.py"])
def test_its_paraview_states_load(release, name, screen, tmp_path):
    (tmp_path / name).write_text((release / f"{name}.in").read_text().replace("@ROOT@", str(ROOT)))
    pvpython("load_state.py", tmp_path / name, tmp_path / "view.png")
    expected = colours_of(SYNTHETIC / "fields.vtm", matching="topology+position", cost="shifting", squared=False)
    assert colours_in(tmp_path / "view.png") >= expected
