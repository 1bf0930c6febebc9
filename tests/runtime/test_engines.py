"""The choice of engine, and the cache of compiled code."""

import os

import pytest

from support import ENGINES, ROOT, run_python

needs_numba = pytest.mark.skipif("numba" not in ENGINES, reason="needs Numba")

# Prints the sum, and whether it came from NumPy, from the compiler, or from the cache.
JOB = """
import sys, warnings; sys.path.insert(0, {folder!r}); warnings.simplefilter("always")
from branchmapping.runtime.engines import Entry
{before}
for name in "first", "second":
    entry = Entry("tiny_kernel", "add", name)
    compiled = entry.is_worthwhile({seconds}, {engine!r})
    total = entry.get(compiled)(2, 3)
print(total, "numpy" if not compiled else "cache" if entry.get(True).stats.cache_hits else "compiler")
"""


@pytest.fixture
def job(tmp_path):
    (tmp_path / "tiny_kernel.py").write_text("def add(a, b):\n    return a + b\n")

    def run(seconds=100, engine="auto", before="", **environment):
        code = JOB.format(folder=str(tmp_path), seconds=seconds, engine=engine, before=before)
        settings = {"BRANCHMAPPING_CACHE": str(tmp_path / "cache"), "BRANCHMAPPING_BACKGROUND": "0", **environment}
        done = run_python(code, **settings)
        return done.stdout.strip(), [
            line for line in done.stderr.splitlines() if "Warning:" in line or "Error:" in line
        ]

    return run


def assert_one_warning(outcome, result, words):
    assert outcome[0] == result
    (warning,) = outcome[1]
    assert words in warning


def test_a_small_job_neither_imports_nor_starts_the_compiler(tmp_path):
    job = "t = bm.read(list(np.random.default_rng(0).random((8, 9, 9)))); bm.distance_matrix(t); bm.track(t)"
    code = f"import sys, numpy as np, branchmapping as bm; {job}; print({{'numba', 'vtkmodules'}} & set(sys.modules))"
    assert run_python(code, BRANCHMAPPING_CACHE=str(tmp_path), BRANCHMAPPING_BACKGROUND="1").stdout == "set()\n"
    assert not list(tmp_path.iterdir())


@needs_numba
def test_a_brief_series_leaves_numba_alone_until_repeating_it_adds_up(tmp_path):
    """Each field passes for 0.5 s of NumPy's work, of which compiled code would save 0.12 s."""
    code = """
import sys, numpy as np, branchmapping as bm
from branchmapping.fields import grid_basins
from branchmapping.job import series
grid_basins._NUMPY_SECONDS_PER_SAMPLE, series._SAVED_SECONDS_PER_SAMPLE = 0.005, 0.0012
for _ in range(2):
    bm.track(bm.read(list(np.random.default_rng(0).random((10, 10, 10))), threads=1))
    print("numba" in sys.modules)
"""
    assert run_python(code, BRANCHMAPPING_CACHE=str(tmp_path)).stdout.split() == ["False", "True"]


@needs_numba
def test_cached_code_is_chosen_once_it_pays_and_damage_is_mended(job, tmp_path):
    assert job(seconds=1) == ("5 numpy", [])
    assert job(seconds=0, engine="numba") == ("5 compiler", [])
    assert job(seconds=0.01) == ("5 numpy", [])
    assert job(seconds=1) == ("5 cache", [])
    assert not list((ROOT / "python_filters").rglob("*.nbi"))
    (index,), (code,) = ((tmp_path / "cache").rglob(pattern) for pattern in ("first*.nbi", "second*.nbc"))
    index.write_bytes(b"")
    code.write_bytes(code.read_bytes()[:1000] + bytes(500) + code.read_bytes()[1500:])
    assert_one_warning(job(), "5 compiler", "was damaged")
    assert job() == ("5 cache", [])


@needs_numba
@pytest.mark.skipif(os.name != "posix", reason="limits the size of files")
def test_a_full_cache_costs_one_warning(job):
    full = "import resource; sys.dont_write_bytecode = True; resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))"
    assert_one_warning(job(before=full), "5 compiler", "cannot be kept in")
    assert job(seconds=1) == ("5 numpy", [])  # what was half written does not count


@needs_numba
@pytest.mark.parametrize(("seconds", "result"), [(5, "5 numpy"), (100, "5 compiler")])
def test_a_cache_that_cannot_be_made_costs_one_warning(seconds, result, job, tmp_path):
    (tmp_path / "cache").touch()
    assert_one_warning(job(seconds, BRANCHMAPPING_BACKGROUND="1"), result, "cannot be kept in")


@pytest.mark.parametrize("error", ["ImportError", "OSError", "SystemError"])
def test_a_numba_that_does_not_load_costs_one_warning(error, job, tmp_path):
    (tmp_path / "numba.py").write_text(f"raise {error}('no LLVM')")
    assert_one_warning(job(), "5 numpy", "does not load (no LLVM)")
    assert "InputError: Numba is installed but does not load" in job(engine="numba")[1][-1]


@needs_numba
def test_a_disabled_compiler_costs_one_warning(job):
    assert_one_warning(job(NUMBA_DISABLE_JIT="1"), "5 numpy", "Unset NUMBA_DISABLE_JIT")


def test_without_numba_a_large_job_says_so_once(job):
    without = "sys.modules['numba'] = None"
    assert_one_warning(job(before=without), "5 numpy", "Numba would make this job many times faster. Install it with")
    assert "InputError: The engine 'numba' needs Numba" in job(engine="numba", before=without)[1][-1]
