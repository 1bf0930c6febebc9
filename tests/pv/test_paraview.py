"""The plugin in real pvpython, pvbatch, pvserver and the GUI."""

import re
import socket
import subprocess

import numpy as np
import pytest
from matplotlib.image import imread

import branchmapping as bm
from branchmapping.datasets.arrays import image_of
from branchmapping.datasets.files.vtk_files import write_vtk
from pv_support import SCRIPTS, colours_in, colours_of, command, environment, pvpython, run
from sample_data.peaks import rising_blobs
from sample_data.public import PUBLIC
from support import ROOT, SYNTHETIC, needs_public_data

SAMPLE = SYNTHETIC / "ftm_split.vtm", SYNTHETIC / "expected.json"


@pytest.mark.parametrize("how", ["load_plugin", ROOT / "plugin" / "BranchMapping.py", "launcher"])
def test_the_main_job(how):
    assert "package" in pvpython("main_job.py", how, *SAMPLE, env=environment(plugin=how == "launcher"))


@needs_public_data
def test_the_heated_cylinder():
    files = (PUBLIC / f"heated_cylinder_run5_{ending}" for ending in ("ttk.vtm", "expected.json"))
    assert "package" in pvpython("main_job.py", "launcher", *files)


def test_properties_reach_the_filter():
    pvpython("properties.py")


def test_bad_input_is_reported_once_and_would_fail_these_tests():
    with pytest.raises(AssertionError, match="Error in BranchMapping"):
        pvpython("bad_input.py")
    assert pvpython("bad_input.py", complaints_allowed=True).count("no array 'SegmentationId'") == 1


def test_a_truncated_step_is_named_and_the_mended_series_works(tmp_path):
    log = pvpython("truncated_step.py", tmp_path, complaints_allowed=True)
    assert re.search("Error in BranchMapping: .*t=3", log), log


def test_a_series_of_large_grids_is_read_past_the_reader_and_built_by_a_helper(tmp_path):
    pvpython("large_series.py", tmp_path)


def test_time_series(screen):
    pvpython("time_series.py")


def test_states_and_traces_load_again(screen, tmp_path):
    pvpython("save_state.py", tmp_path)
    for state in "state.pvsm", "state.py", "trace.py":
        pvpython("load_state.py", tmp_path / state, tmp_path / "view.png")
        assert colours_in(tmp_path / "view.png") >= colours_of(
            SAMPLE[0], matching="topology+position", cost="shifting", squared=False
        )


@pytest.mark.parametrize("ranks", [1, 2])
def test_through_a_pvserver(ranks, screen, tmp_path):
    with socket.socket() as probe:
        probe.bind(("localhost", 0))
        port = probe.getsockname()[1]
    arguments = [*command("pvserver", ranks), f"--server-port={port}", "--hostname=localhost"]
    env = environment() if ranks > 1 else environment(PV_PLUGIN_PATH="")  # there, the client loads it
    with subprocess.Popen(arguments, env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as server:
        try:
            assert any("Accepting connection" in line for line in server.stdout)
            pvpython("client.py", port, tmp_path / "view.png", env=environment(plugin=False))
            log = server.communicate(timeout=60)[0]
        finally:
            server.kill()  # it may hang in its handler of a gentler signal
    assert "ERR|" not in log, log
    assert colours_in(tmp_path / "view.png") >= colours_of(SAMPLE[0])


def test_the_filter_on_two_ranks(screen):
    log = run([*command("pvbatch", 2), SCRIPTS / "two_ranks_filter.py"], complaints_allowed=True)
    assert log.count("Error in BranchMapping") == 1, log
    assert "Member '#3': all values are NaN" in log


def test_the_api_and_the_command_on_two_ranks(screen, tmp_path):
    assert (
        run([*command("pvbatch", 2), "--symmetric", SCRIPTS / "two_ranks_api.py", tmp_path]).count("matrix.npy\n") == 1
    )


def test_markers_labels_colours_by_id_curves_over_time_and_volumes(screen, tmp_path):
    for step, field in enumerate(rising_blobs(2)):
        write_vtk(image_of(field), tmp_path / f"volume_{step}")
    noise = np.random.default_rng(0).random((30, 30))
    files = [write_vtk(image_of(noise), tmp_path / f"noise_{step}") for step in range(2)]
    pvpython("pictures.py", tmp_path)
    colors = list(map(tuple, bm.track(bm.read(files)).colors.tolist()))
    assert colours_in(tmp_path / "long legend.png") == set(colors[:14])
    assert colours_in(tmp_path / "picked legend.png") == {colors[k] for k in (2, 70, 71)}
    pixels = {file.stem: imread(file) for file in tmp_path.glob("*.png")}
    for name in "markers", "labels":
        assert (abs(pixels[name] - pixels["regions"]).max(axis=2) > 0.1).sum() > 60, name
    by_id = colours_in(tmp_path / "by id.png")
    assert by_id <= colours_in(tmp_path / "regions.png")
    assert len(by_id) == 3
    assert colours_in(tmp_path / "legend.png") >= colours_of(bm.SAMPLE_SERIES, matching="topology+position")
    assert (np.ptp(pixels["volume"][..., :3], axis=2) > 0.3).mean() > 0.02
