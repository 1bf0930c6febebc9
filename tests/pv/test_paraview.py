"""The plugin in real pvpython, pvbatch, pvserver and the GUI."""

import json
import re
import socket
import subprocess

import numpy as np
import pytest

from pv_support import SCRIPTS, colours_in, colours_of, command, environment, pvpython, run
from sample_data.public import PUBLIC
from support import ROOT, SYNTHETIC, needs_public_data
from vtk_support import TTK_MATRIX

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
            server.terminate()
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


def test_the_first_apply_in_the_gui(screen, tmp_path):
    tmp_path.chmod(0o700)
    places = dict.fromkeys(["HOME", "XDG_RUNTIME_DIR", "RESULT_FOLDER"], str(tmp_path))
    env = environment(AFTER_CLICKS=str(SCRIPTS / "after_clicks.py"), **places)
    run([*command("paraview"), "--dr", f"--data={SAMPLE[0]}", f"--test-script={SCRIPTS / 'clicks.xml'}", "--exit"], env)
    seen = json.loads((tmp_path / "seen.json").read_text())
    assert seen["shown"] == {"SpreadSheetView": [0], "RenderView": [1, 2, 6, 7], "XYChartView": [8]}
    assert seen["legends"] == []
    np.testing.assert_allclose(seen["first_row"], TTK_MATRIX[0], rtol=1e-5)
    assert colours_in(tmp_path / "view.png") >= colours_of(SAMPLE[0])
    assert "Layout = 'side by side'" in (tmp_path / "state.py").read_text()
