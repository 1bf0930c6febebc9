"""Gets the Numba that fits a ParaView. pip chooses the wheels; they are unpacked without their NumPy."""

from __future__ import annotations

import hashlib
import html
import importlib.util
import json
import os
import platform
import re
import shutil
import tempfile
import zipfile
from pathlib import Path

from ..errors import InputError
from .fitted_numba import Target, user_folder
from .interpreters import last_words, own_interpreter, run_code, with_package

#: With the newest systems that a bundle may need: glibc 2.28 and macOS 12.
PLATFORMS = {
    "linux-x86_64": "manylinux_2_28_x86_64",
    "linux-aarch64": "manylinux_2_28_aarch64",
    "macos-x86_64": "macosx_12_0_x86_64",
    "macos-arm64": "macosx_12_0_arm64",
    "windows-x86_64": "win_amd64",
    "windows-arm64": "win_arm64",
}
_PIP_WHEEL = "pip-25.3-py3-none-any.whl"  # runs on Python 3.9
_PIP_SHA256 = "9655943313a94722b7774661c21049070f6bbb0a1516bf02f7c8d5d9201514cd"
_SYSTEM_CERTIFICATES = ("/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/cert.pem")
_OR_BUNDLE = "Or use a plugin zip that was made elsewhere with: branchmapping plugin-zip --numba"

_TELL_TARGET = "import json, branchmapping.runtime.fitted_numba as f; print('TARGET', json.dumps(f.running_target()))"
_TRY_NUMBA = """
import sys; sys.path.insert(0, {folder!a})
import numba, numpy
print("COMPILED", numba.njit(lambda a: a.sum())(numpy.arange(5)))
"""
_RUN_PIP = """
import runpy, sys; sys.path[:0] = {path!a}; sys.argv[1:] = {arguments!a}
runpy.run_module("pip", run_name="__main__")
"""


def install_for(program: str) -> str:
    """Install for this user, and return what to tell them. An earlier install stays until the new one has run."""
    folder = user_folder(target := target_of(program))
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".new-", dir=folder.parent) as scratch:
        new = Path(scratch, "new")
        version = fetch(target, new, for_this_machine=True)
        trial = run_code(program, _TRY_NUMBA.format(folder=str(new)))
        if "COMPILED 10" not in trial.stdout:
            raise InputError(f"Numba {version} does not run in {program} ({last_words(trial)}). Nothing was installed.")
        if folder.exists():
            folder.rename(Path(scratch, "old"))
        new.rename(folder)
    return f"Installed Numba {version} in {folder}. The plugin uses it from ParaView's next start."


def target_of(program: str) -> Target:
    probe = run_code(program, with_package(_TELL_TARGET))
    answer = re.search("TARGET (.*)", probe.stdout)
    if not answer:
        raise InputError(f"{program} does not run this package ({last_words(probe)}). It needs Python 3.9 and NumPy.")
    return Target(*json.loads(answer[1]))


def named_target(system: str, python: str, numpy: str) -> Target:
    versions = [re.fullmatch(r"(\d+\.\d+)(\.\w+)*", version) for version in (python, numpy)]
    if not (versions[0] and versions[1]):
        raise InputError(f"Python {python} with NumPy {numpy} are no versions. Write them as 3.12 and 1.26.")
    return Target(system, versions[0][1], versions[1][1])


def fetch(target: Target, folder: Path, for_this_machine: bool = False) -> str:
    """Unpack Numba and llvmlite into `folder`. Returns Numba's version."""
    if target.platform not in PLATFORMS:
        raise InputError(f"Numba is not built for {target.platform}, only for: {', '.join(PLATFORMS)}.")
    with tempfile.TemporaryDirectory() as scratch:
        arguments = ["download", "--dest", scratch, "--only-binary=:all:", "--disable-pip-version-check"]
        arguments += [f"--platform={tag}" for tag in _tags(target, for_this_machine)]
        arguments += ["--implementation=cp", f"--python-version={target.python}"]
        program, path = _pip(Path(scratch))
        code = _RUN_PIP.format(path=path, arguments=[*arguments, "numba>=0.57", f"numpy=={target.numpy}.*"])
        done = run_code(program, code)
        wheels = {wheel.name.split("-")[0]: wheel for wheel in Path(scratch).glob("*.whl")}
        if done.returncode or "numba" not in wheels:
            raise InputError(
                f"pip found no Numba for {target.platform}, Python {target.python} and NumPy {target.numpy} "
                f"({last_words(done)}). Check the versions and the network. {_OR_BUNDLE if for_this_machine else ''}"
            )
        for name in "numba", "llvmlite":
            with zipfile.ZipFile(wheels[name]) as wheel:
                wheel.extractall(folder, [file for file in wheel.namelist() if not re.search(r"/tests/|\.data/", file)])
    return wheels["numba"].name.split("-")[1]


def _tags(target: Target, for_this_machine: bool) -> list[str]:
    """pip infers the older releases of macOS from a tag, but not those of glibc."""
    system, _, machine = target.platform.partition("-")
    if system != "linux":
        return [PLATFORMS[target.platform]]
    glibc = re.fullmatch(r"2\.(\d+)", platform.libc_ver()[1]) if for_this_machine else None
    minors = range(int(glibc[1]) if glibc else 28, 16, -1)
    return [*(f"manylinux_2_{minor}_{machine}" for minor in minors), f"manylinux2014_{machine}"]


def _pip(scratch: Path) -> tuple[str, list[str]]:
    """A Python that can run pip, and what it needs on its path for that. Kitware's ParaView has none."""
    own = own_interpreter()
    if own and importlib.util.find_spec("pip"):
        return own, []
    for program in filter(None, map(shutil.which, ("python3", "python", "py"))):
        if not run_code(program, "import pip, ssl, sys; assert sys.version_info >= (3, 8)").returncode:
            return program, []
    try:
        (scratch / _PIP_WHEEL).write_bytes(_download_pip())
    except (OSError, ImportError) as error:
        raise InputError(
            f"There is no pip, and it cannot be fetched ({error}). Install a Python. {_OR_BUNDLE}"
        ) from error
    return own or "pvpython", [str(scratch / _PIP_WHEEL)]


def _download_pip() -> bytes:
    import ssl  # a ParaView may be built without it
    import urllib.parse
    import urllib.request

    context = ssl.create_default_context()
    for certificates in filter(os.path.isfile, _SYSTEM_CERTIFICATES):  # a bundled OpenSSL does not know of them
        context.load_verify_locations(certificates)
    index = os.environ.get("PIP_INDEX_URL", "https://pypi.org/simple").rstrip("/")
    with urllib.request.urlopen(f"{index}/pip/", timeout=60, context=context) as page:
        link = re.search(rf'href="([^"#]*{re.escape(_PIP_WHEEL)})["#]', page.read().decode("utf-8", "replace"))
    if not link:
        raise OSError(f"the package index does not list {_PIP_WHEEL}")
    address = urllib.parse.urljoin(page.url, html.unescape(link[1]))
    with urllib.request.urlopen(address, timeout=60, context=context) as answer:
        wheel: bytes = answer.read()
    if hashlib.sha256(wheel).hexdigest() != _PIP_SHA256:
        raise OSError(f"{_PIP_WHEEL} arrived with a wrong checksum")
    return wheel
