"""Getting Numba, from made-up wheels in a folder. tests/test_install.py does it with the real ones."""

import hashlib
import io
import sys
import urllib.request
import zipfile

import pytest

import branchmapping as bm
from branchmapping.cli import main
from branchmapping.runtime import numba_install
from branchmapping.runtime.fitted_numba import running_target, user_folder
from support import run_python

WORKING = "njit = lambda function: function"


@pytest.fixture
def publish(tmp_path, monkeypatch):
    wheels = tmp_path / "wheels"
    wheels.mkdir()
    for name, value in {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": wheels, "XDG_DATA_HOME": tmp_path / "data"}.items():
        monkeypatch.setenv(name, str(value))

    def add(name, version, tag="py3-none-any", needs=(), source=""):
        about = f"{name}-{version}.dist-info"
        lines = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
        with zipfile.ZipFile(wheels / f"{name}-{version}-{tag}.whl", "w") as wheel:
            wheel.writestr(f"{name}/__init__.py", source or f"# {version} {tag}")
            wheel.writestr(f"{about}/METADATA", "\n".join([*lines, *(f"Requires-Dist: {need}" for need in needs)]))
            wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0")

    add("llvmlite", "0.1")
    add("numpy", f"{running_target().numpy}.0")
    return add


def test_the_zip_bundles_the_newest_numba_that_fits_and_no_numpy(publish, tmp_path, capsys):
    publish("numpy", "1.19.5")
    publish("numba", "0.60", "cp312-cp312-win_amd64", ["llvmlite", "numpy>=1.19"])
    publish("numba", "0.61", "cp312-cp312-win_amd64", ["llvmlite", "numpy>=1.20"])
    publish("numba", "0.62", "cp313-cp313-win_amd64", ["llvmlite", "numpy"])
    publish("numba", "0.63", "cp312-cp312-manylinux_2_27_x86_64", ["llvmlite", "numpy"])
    words = ["plugin-zip", "-o", str(tmp_path / "plugin.zip"), "--python", "3.12.4", "--numpy", "1.19"]
    for platform, expected in ("windows-x86_64", "0.60"), ("linux-x86_64", "0.63"):
        assert main([*words, "--platform", platform]) == 0
        with zipfile.ZipFile(tmp_path / "plugin.zip") as archive:
            bundled = f"BranchMapping/compiler/{platform}-python3.12-numpy1.19"
            assert archive.read(f"{bundled}/numba/__init__.py").decode().startswith(f"# {expected} cp312")
            assert f"{bundled}/llvmlite/__init__.py" in archive.namelist()
            assert not any("/numpy/" in name for name in archive.namelist())
    assert main([*words, "--platform", "macos-arm64"]) == main(words) == 1
    errors = capsys.readouterr().err
    assert "no Numba for macos-arm64, Python 3.12 and NumPy 1.19" in errors and "--numpy together" in errors


def test_an_install_is_found_in_paraview_and_survives_a_failed_one(publish):
    publish("numba", "0.60", needs=["llvmlite", "numpy"], source=WORKING)
    assert "Installed Numba 0.60" in numba_install.install_for(sys.executable)
    publish("numba", "0.61", needs=["llvmlite", "numpy"], source="raise OSError('no LLVM')")
    with pytest.raises(bm.InputError, match=r"Numba 0\.61 does not run .*no LLVM"):
        numba_install.install_for(sys.executable)
    folder = user_folder(running_target())
    assert [path.name for path in folder.parent.iterdir()] == [folder.name]
    code = (
        "import sys; sys.modules['paraview'] = sys; from branchmapping.runtime.engines import has_numba\n"
        "has_numba(); import numba; print(numba.__file__, numba.njit(7))"
    )
    assert run_python(code).stdout == f"{folder / 'numba' / '__init__.py'} 7\n"


def test_a_fetched_pip_must_match_its_checksum(monkeypatch):
    listing = f'<a href="../../files/{numba_install._PIP_WHEEL}#sha256=0">'
    pages = {
        "https://index.invalid/simple/pip/": listing,
        f"https://index.invalid/files/{numba_install._PIP_WHEEL}": "x",
    }

    def answer(url, **_):
        page = io.BytesIO(pages[url].encode())
        page.url = url
        return page

    monkeypatch.setenv("PIP_INDEX_URL", "https://index.invalid/simple/")
    monkeypatch.setattr(urllib.request, "urlopen", answer)
    with pytest.raises(OSError, match="wrong checksum"):
        numba_install._download_pip()
    monkeypatch.setattr(numba_install, "_PIP_SHA256", hashlib.sha256(b"x").hexdigest())
    assert numba_install._download_pip() == b"x"
