"""Data locations and random trees that the tests share."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import branchmapping as bm
from branchmapping.runtime.engines import has_numba
from sample_data.public import PUBLIC

ROOT = Path(__file__).resolve().parent.parent
SYNTHETIC = ROOT / "sample_data" / "ttk_synthetic"

IN_CI = bool(os.environ.get("CI"))
ENGINES = ["numpy", "numba"] if has_numba() else ["numpy"]

needs_public_data = pytest.mark.skipif(not PUBLIC.is_dir(), reason="set BRANCHMAPPING_PUBLIC_DATA")


def random_tree(rng, leaves, *, ties=False, multi=0.0):
    """A split tree. `ties` draws small integers; `multi` is the chance that a leaf joins an old saddle."""

    def rise():
        return float(rng.integers(1, 4)) if ties else rng.exponential() + 1e-3

    parent, saddles = [-1, 0], []
    for _ in range(leaves - 1):
        if saddles and rng.random() < multi:
            parent.append(int(rng.choice(saddles)))
        else:
            node = int(rng.integers(1, len(parent)))
            saddles.append(len(parent))
            parent += [parent[node], len(parent)]
            parent[node] = saddles[-1]
    value, pending = [rise()] * len(parent), [0]
    for node in pending:
        for child in np.flatnonzero(np.array(parent) == node):
            value[child] = value[node] + rise()
            pending.append(child)
    return bm.MergeTree(parent, value)


def shuffled(tree, rng):
    """The same tree in another node order, and the old number of each new node."""
    old = rng.permutation(len(tree.parent))
    new = np.append(np.argsort(old), -1)
    position = None if tree.position is None else tree.position[old]
    return bm.MergeTree(new[tree.parent[old]], tree.value[old], position), old


def run_python(code, **environment):
    environment = {
        **os.environ,
        "PYTHONPATH": str(ROOT / "python_filters"),
        "BRANCHMAPPING_ENGINE": "auto",
        **environment,
    }
    return subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)
