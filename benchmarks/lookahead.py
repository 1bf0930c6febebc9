"""What look-ahead and the methods with a size limit cost."""

from __future__ import annotations

import json

import numpy as np

from sample_data.public import PUBLIC, public_trees

from .measuring import duration, heading, row, time_matrix

_ENGINES = ("numba", "numpy")


def branch_lookahead() -> None:
    heading("Look-ahead for `branch` on isabel_1pct, one thread", "look-ahead", "engine", "time", "times none")
    trees = public_trees("isabel_1pct")[0]
    for engine, lookaheads in ("numba", (1, 2, 3)), ("numpy", (2,)):
        plain, before = time_matrix(trees, engine=engine)
        for lookahead in lookaheads:
            seconds, matrix = time_matrix(trees, engine=engine, lookahead=lookahead)
            assert (matrix <= before * (1 + 1e-12)).all()
            row(lookahead, engine, duration(seconds), f"{seconds / plain:.1f}")
            before = matrix


def path_lookahead() -> None:
    heading("Look-ahead for plain `path`, one thread", "set", "TTK, as recorded", *_ENGINES, "TTK over numba")
    for key, recorded in json.loads((PUBLIC / "ttk_path_lookahead.json").read_text()).items():
        name, lookahead = key.split(" h=")
        trees, times = public_trees(name)[0][:30], []
        for engine in _ENGINES:
            seconds, matrix = time_matrix(trees, method="path", squared=False, lookahead=int(lookahead), engine=engine)
            np.testing.assert_allclose(matrix, recorded["matrix"], rtol=1e-5)
            times.append(seconds)
        row(key, *map(duration, (recorded["ttk_seconds"], *times)), f"{recorded['ttk_seconds'] / times[0]:.0f}x")


def limited_methods() -> None:
    heading("`alignment` and `worst_branch`, one pair of Isabel trees", "method", "leaves", *_ENGINES)
    pair = public_trees("isabel_1pct")[0][5:7]
    for method, leaves in ("alignment", 100), ("alignment", 400), ("worst_branch", 30), ("worst_branch", 100):
        trees = [tree.simplified(max_features=leaves).compact() for tree in pair]
        times, matrices = zip(*(time_matrix(trees, method=method, engine=engine) for engine in _ENGINES))
        np.testing.assert_allclose(matrices[0], matrices[1], rtol=1e-12)
        row(method, leaves, *map(duration, times))
