"""Which ParaView is started, and what it inherits."""

import os
import shutil
import subprocess
import sys

import pytest

from branchmapping.cli import launch
from branchmapping.resources import STARTUP_FOLDER


@pytest.mark.parametrize(
    ("newest", "others"),
    [
        ("ParaView 5.13.3", ["ParaView 5.9.1", "ParaView 5.13.1", "ParaView"]),
        ("ParaView-5.11.10.app", ["ParaView-5.11.9.app", "ParaView 5.2"]),
        ("ParaView-6.0.0-MPI-Linux-Python3.9", ["ParaView-6.0.0-RC2-MPI-Linux-Python3.12", "paraview-5.13"]),
    ],
)
def test_the_newest_paraview_is_chosen(newest, others, tmp_path, monkeypatch):
    for name in newest, *others:
        (tmp_path / name / "bin").mkdir(parents=True)
        (tmp_path / name / "bin" / "paraview").touch(0o755)
    monkeypatch.setattr(launch, "_USUAL_FOLDERS", [str(tmp_path / "*" / "bin")])
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("BRANCHMAPPING_PARAVIEW", raising=False)
    assert launch.find_program("paraview") == str(tmp_path / newest / "bin" / "paraview")


@pytest.mark.parametrize("between", ["nothing", "the same folder", "another copy"])
def test_the_sites_own_sitecustomize_runs_once(between, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('site'); mark = 7")
    copy = shutil.copytree(STARTUP_FOLDER, tmp_path / "copy")
    extra = {"nothing": [], "the same folder": [STARTUP_FOLDER], "another copy": [copy, STARTUP_FOLDER]}[between]
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(str, [*extra, tmp_path])))
    code = "import inspect, sitecustomize; print(sitecustomize.mark, hasattr(inspect, 'getargspec'))"
    output = subprocess.check_output([sys.executable, "-c", code], env=launch.plugin_environment(), text=True)
    assert output.split() == ["site", "7", "True"]
