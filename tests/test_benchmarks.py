import os

import numpy as np
import pytest

import branchmapping as bm
import references
from benchmarks import algorithm_1, ttk
from support import random_tree


@pytest.mark.parametrize("cost", bm.COSTS)
@pytest.mark.parametrize("squared", [False, True])
def test_the_baseline_is_algorithm_1(cost, squared):
    rng = np.random.default_rng(0)
    trees = [random_tree(rng, 6) for _ in range(2)]
    expected = references.algorithm_1(*map(references.Tree, trees), references.cost_function(cost), squared)
    assert algorithm_1.run(trees, cost, squared)[1][0, 1] == pytest.approx(expected)


@pytest.mark.parametrize(("script", "found"), [("exit 1", False), ('echo "[0.1, [[0, 1], [1, 0]]]" > "$2"', True)])
@pytest.mark.skipif(os.name == "nt", reason="the stand-in for pvpython is a shell script")
def test_ttk_counts_as_there_only_if_it_runs(monkeypatch, tmp_path, script, found):
    pvpython = tmp_path / "pvpython"
    pvpython.write_text(f"#!/bin/sh\n{script}\n")
    pvpython.chmod(0o755)
    monkeypatch.setattr(ttk, "find_program", lambda name: str(pvpython))
    assert ttk.has_ttk.__wrapped__() is found
