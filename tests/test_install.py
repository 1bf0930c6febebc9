"""The package, installed away from the checkout. These tests download packages, so they run only in CI."""

import os
import re
import shlex
import shutil
import sys
import zipfile

import numpy as np
import pytest

from pv_support import SCRIPTS, command, environment, pvpython, run
from support import IN_CI, ROOT, SYNTHETIC
from vtk_support import TTK_MATRIX, heights, sample_fields

pytestmark = pytest.mark.skipif(not IN_CI, reason="downloads packages; set CI=true to run")

SAMPLE = SYNTHETIC / "ftm_split.vtm", SYNTHETIC / "expected.json"


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree, committed in a repository of its own."""
    folder = tmp_path_factory.mktemp("repository")
    for name in run(["git", "ls-files", "--cached", "--others", "--exclude-standard"], cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    for words in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "-"],
    ):
        run(["git", *words], cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(repository):
    run([sys.executable, "-m", "build", repository], plain_environment())
    return next((repository / "dist").glob("*.whl"))


def plain_environment(**extra):
    return environment(plugin=False, PYTHONPATH="", **extra)


def installed(folder, *requirements):
    """The `branchmapping` command of a new environment."""
    run([sys.executable, "-m", "venv", "--without-pip", folder / "env"])
    pip = [sys.executable, "-m", "pip", "--python", folder / "env" / "bin" / "python"]
    run([*pip, "install", "--no-compile", *requirements], plain_environment(), complaints_allowed=True)
    return folder / "env" / "bin" / "branchmapping"


def assert_loads_in_paraview_alone(program, folder):
    command("pvpython")
    active = plain_environment(
        PATH=f"{program.parent}{os.pathsep}{os.environ['PATH']}", VIRTUAL_ENV=str(folder / "env")
    )
    log = run([program, "paraview", "pvpython", SCRIPTS / "main_job.py", "launcher", *SAMPLE], active, folder)
    found = dict(line.split(" ", 1) for line in log.splitlines())
    assert found["package"].startswith(str(folder))
    assert not found["numpy"].startswith(str(folder))
    assert not any(entry.endswith("site-packages") and entry.startswith(str(folder)) for entry in found["path"].split())


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_main_job_and_the_plugin(source, wheel, repository, tmp_path):
    url = wheel.as_uri() if source == "wheel" else f"git+file://localhost{repository}"
    program = installed(tmp_path, f"branchmapping[vtk,plot] @ {url}")
    run([program, "demo"], plain_environment(), tmp_path)
    assert {"peaks.png", "peaks.pvd", "peaks_matrix.csv"} <= {file.name for file in (tmp_path / "output").iterdir()}
    assert_loads_in_paraview_alone(program, tmp_path)


def test_numpy_alone_and_the_plugin_zip(wheel, tmp_path):
    program = installed(tmp_path, wheel, *(["numpy==1.23.5"] if sys.version_info < (3, 12) else []))
    for number, image in enumerate(sample_fields()):
        np.save(tmp_path / f"field{number}", heights(image))
    run([program, "matrix", "field*.npy", "-o", "m.npy"], plain_environment(), tmp_path)
    np.testing.assert_allclose(np.load(tmp_path / "m.npy"), TTK_MATRIX, rtol=1e-5)
    assert "without Matplotlib" in run([program, "track", "field*.npy", "-o", "t.csv"], plain_environment(), tmp_path)
    assert len((tmp_path / "t.csv").read_text().splitlines()) == 1 + 5 + 6 + 7 + 5
    with pytest.raises(AssertionError, match="error: VTK files need VTK"):
        run([program, "demo"], plain_environment(), tmp_path)

    run([program, "plugin-zip", "-o", "plugin.zip"], plain_environment(), tmp_path)
    with zipfile.ZipFile(tmp_path / "plugin.zip") as archive:
        archive.extractall(tmp_path / "my plugins")
    plugin = tmp_path / "my plugins" / "BranchMapping" / "plugin" / "BranchMapping.py"
    assert f"package {tmp_path / 'my plugins'}" in pvpython("main_job.py", plugin, *SAMPLE, env=plain_environment())


def test_numba_gets_into_paraview_the_way_the_doctor_says(tmp_path):
    command("pvpython")
    advice = run([sys.executable, "-m", "branchmapping", "doctor"], plain_environment())
    words = [str(tmp_path) if word == "DIR" else word for word in shlex.split(re.search("`(pip .*)`", advice)[1])]
    run([sys.executable, "-m", *words], plain_environment(), complaints_allowed=True)
    launcher = [sys.executable, "-m", "branchmapping", "paraview", "pvpython", SCRIPTS / "with_numba.py"]
    # The folder goes to ParaView alone: this Python has a NumPy of its own.
    run([launcher[0], "-E", *launcher[1:]], environment(plugin=False, PYTHONPATH=str(tmp_path)))
