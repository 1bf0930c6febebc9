"""Compiling in another process, while NumPy works."""

import os
import sys

import pytest

from branchmapping.runtime.interpreters import own_interpreter
from support import ENGINES, run_python

pytestmark = pytest.mark.skipif("numba" not in ENGINES or sys.platform != "linux", reason="needs Numba and Linux")

START = """
import os, sys, time, warnings; warnings.simplefilter("always")
import numpy as np
from branchmapping.distances.assignment import dense
from branchmapping.runtime import background, engines

def wait_for(condition):
    deadline = time.monotonic() + 280
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)

entry, compiler = dense._ASSIGNMENT, engines._compiler
"""


def run(code, folder, **environment):
    done = run_python(START + code, BRANCHMAPPING_CACHE=str(folder), BRANCHMAPPING_BACKGROUND="1", **environment)
    assert done.returncode == 0, done.stderr
    return [line for line in done.stderr.splitlines() if "Warning:" in line]


def test_a_job_goes_on_in_numpy_and_switches_when_the_code_is_ready(tmp_path):
    code = """
assert not entry.is_worthwhile(5) and "numba" not in sys.modules
process = compiler._process
assert os.getpriority(os.PRIO_PROCESS, process.pid) == 19
if os.getuid() == 0:  # or else the other tests would starve it
    os.setpriority(os.PRIO_PROCESS, process.pid, os.getpriority(os.PRIO_PROCESS, 0))
wait_for(lambda: not engines.awaits_code())
assert entry.is_worthwhile(0)
assert dense.assign(1 - np.eye(40)[::-1], np.ones(40), np.ones(40)).tolist() == list(range(40))[::-1]
assert entry.get(True).stats.cache_hits and not entry.get(True).stats.cache_misses
assert compiler._process is process and process.wait(60) == 0
"""
    assert run(code, tmp_path) == []


def test_jobs_share_one_compiler(tmp_path):
    code = """
background._requests().mkdir(parents=True)
with background._try_lock() as is_free:
    assert is_free and not entry.is_worthwhile(5)
    assert compiler._process is None and background._oldest_request() == entry.key
    assert background._spawn().wait(200) == 0 and not entry.stored().exists()
"""
    assert run(code, tmp_path) == []


def test_a_numba_that_fails_there_is_reported_here_once(tmp_path):
    (tmp_path / "numba.py").write_text("raise OSError('no LLVM')")
    code = f"""
sys.path.insert(0, {str(tmp_path)!r})
assert not entry.is_worthwhile(5)
compiler._process.wait(200)
time.sleep(0.3)
assert not entry.is_worthwhile(5) and not entry.is_worthwhile(500)
"""
    (warning,) = run(code, tmp_path)
    assert "does not load (no LLVM)" in warning


def test_without_an_interpreter_only_a_long_job_compiles(tmp_path):
    code = f"""
sys.executable = sys.prefix = {str(tmp_path / "gui")!r}
assert not entry.is_worthwhile(20) and entry.is_worthwhile(20)
"""
    (warning,) = run(code, tmp_path)
    assert "Compiling in the background failed" in warning


@pytest.mark.parametrize(("gui", "pvpython"), [("bin/paraview", "bin/pvpython"), ("MacOS/paraview", "bin/pvpython")])
def test_the_gui_finds_the_pvpython_that_came_with_it(gui, pvpython, tmp_path, monkeypatch):
    for program in tmp_path / gui, tmp_path / pvpython:
        program.parent.mkdir(exist_ok=True)
        program.touch(0o755)
    monkeypatch.setattr(sys, "executable", str(tmp_path / gui))
    assert os.path.samefile(own_interpreter(), tmp_path / pvpython)
