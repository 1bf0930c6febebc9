"""The package, installed away from the checkout. These tests download packages, so they run only in CI."""

import os
import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pytest

from branchmapping.resources import NUMBA_INSTALLER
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


@pytest.fixture
def home(tmp_path):
    command("pvpython")
    return plain_environment(XDG_DATA_HOME=str(tmp_path / "data"), BRANCHMAPPING_CACHE=str(tmp_path / "cache"))


def test_a_bundled_numba_runs_in_paraview(home, tmp_path):
    run([sys.executable, "-m", "branchmapping", "plugin-zip", "--numba", "-o", tmp_path / "plugin.zip"], home)
    shutil.unpack_archive(tmp_path / "plugin.zip", tmp_path / "my plugins")
    unpacked = tmp_path / "my plugins" / "BranchMapping"
    log = pvpython("with_numba.py", unpacked / "plugin" / "BranchMapping.py", env=home)
    assert f"numba {unpacked}" in log and f"numpy {unpacked}" not in log
    assert not list(unpacked.rglob("numpy/__init__.py"))


def test_one_command_gets_numba_into_paraview_which_compiles_in_the_background(home, tmp_path):
    assert "Installed Numba" in run([*command("pvpython"), NUMBA_INSTALLER], home)
    launcher = [sys.executable, "-m", "branchmapping", "paraview", "pvpython"]
    log = run([*launcher, SCRIPTS / "compiles_meanwhile.py"], {**home, "BRANCHMAPPING_BACKGROUND": "1"})
    assert log.startswith(f"numba {tmp_path / 'data'}")


def test_the_doctor_compiles_every_kernel(tmp_path):
    """If this fails, add a job that reaches the kernel to job/warm_up.py."""
    without_paraview = plain_environment(BRANCHMAPPING_PARAVIEW=str(tmp_path))
    doctor = [sys.executable, "-m", "branchmapping", "doctor", "--compile"]
    done = subprocess.run(doctor, env=without_paraview, capture_output=True, text=True)
    assert done.returncode == 0 and "engine here: Numba" in done.stdout, done.stdout + done.stderr
