"""The choice of engine, and the cache of compiled code."""

import pytest

from support import ENGINES, ROOT, run_python


def test_a_small_job_never_imports_the_compiler(tmp_path):
    job = "t = bm.read(list(np.random.default_rng(0).random((8, 9, 9)))); bm.distance_matrix(t); bm.track(t)"
    code = f"import sys, numpy as np, branchmapping as bm; {job}; print({{'numba', 'vtkmodules'}} & set(sys.modules))"
    assert run_python(code, BRANCHMAPPING_CACHE=str(tmp_path)).stdout == "set()\n"


@pytest.mark.skipif("numba" not in ENGINES, reason="needs Numba")
def test_compiled_code_is_cached_outside_the_install_and_then_chosen(tmp_path):
    code = (
        "import numpy as np, branchmapping as bm; from branchmapping.fields import contacts\n"
        "bm.from_field(np.arange(90000.0).reshape(300, 300))\n"
        "print(sum(contacts._GRID_CONTACTS._compiled.stats.cache_hits.values()))"
    )
    assert run_python(code, BRANCHMAPPING_CACHE=str(tmp_path), BRANCHMAPPING_ENGINE="numba").stdout == "0\n"
    assert run_python(code, BRANCHMAPPING_CACHE=str(tmp_path)).stdout == "1\n"
    assert not list((ROOT / "python_filters").rglob("*.nbi"))


def test_without_numba_a_large_job_says_so_once():
    done = run_python(
        "import sys; sys.modules['numba'] = None\n"
        "import branchmapping as bm, branchmapping.runtime.engines as engines; engines._WORTH_ADVISING = 0\n"
        "a = bm.MergeTree([-1, 0], [0, 1]); bm.distance(a, a); bm.match(a, a); bm.distance(a, a, engine='numba')"
    )
    assert done.stderr.count("Numba would make this job many times faster. Install it with: pip") == 1
    assert "InputError: The engine 'numba' needs Numba" in done.stderr
