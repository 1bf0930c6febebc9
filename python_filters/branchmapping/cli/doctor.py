"""Tells what is installed, and what to do next."""

from __future__ import annotations

import argparse
import importlib.metadata
import json
import os
import subprocess
import sys

import numpy as np

from ..distances.assignment.dense import assign
from ..distances.comparison import METHODS
from ..distances.matrix.all_pairs import distance_matrix
from ..distances.pairwise import match
from ..fields.field_trees import from_field
from ..runtime.engines import cache_root, has_numba
from ..version import __version__
from .launch import find_program, plugin_environment

_EXTRAS = {
    "numba": "much faster distances",
    "vtk": "VTK files",
    "matplotlib": "plots",
    "mpi4py": "running under mpiexec",
}
_PROBE = """
import json
from paraview import servermanager, simple
from branchmapping.runtime import engines
plugins = servermanager.vtkSMProxyManager.GetProxyManager().GetPluginManager().GetLocalInformation()
print("FOUND", json.dumps({
    "version": servermanager.vtkSMProxyManager.GetParaViewSourceVersion(),
    "plugin": hasattr(simple, "BranchMapping"),
    "ttk": any("TopologyToolKit" in plugins.GetPluginName(k) for k in range(plugins.GetNumberOfPlugins())),
    "advice": "" if engines.has_numba() else engines.numba_advice(),
}))
"""


def run(given: argparse.Namespace) -> int:
    """Returns 1 if ParaView is there but the plugin does not load in it."""
    print(f"branchmapping {__version__}, Python {sys.version.split()[0]}, NumPy {np.__version__}")
    for package, purpose in _EXTRAS.items():
        try:
            print(f"{package}: {importlib.metadata.version(package)}")
        except importlib.metadata.PackageNotFoundError:
            print(f"{package}: not installed. For {purpose}: pip install {package}")
    if given.compile:
        print("compiling, which takes a minute or two ...", flush=True)
        _compile_all()
    print(f"engine here: Numba, cached in {cache_root()}" if has_numba() else "engine here: NumPy")
    return _check_paraview()


def _check_paraview() -> int:
    program = find_program("pvpython")
    if program is None:
        print("ParaView: not found. Install 5.11 or later, or set BRANCHMAPPING_PARAVIEW to its folder.")
        print("next: branchmapping demo")
        return 0
    probe = subprocess.run([program, "-c", _PROBE], env=plugin_environment(), capture_output=True, text=True)
    found = json.loads(probe.stdout.partition("FOUND")[2].partition("\n")[0] or "{}")
    if not found.get("plugin"):
        last_words = (probe.stderr.strip().splitlines() or ["no message"])[-1]
        print(f"ParaView: {program} does not load the plugin ({last_words}). It needs 5.11 or later, with NumPy.")
        return 1
    print(f"ParaView: {program}, {found['version']}. The plugin loads.")
    print("TTK: found." if found["ttk"] else "TTK: not found, and not needed: give the filter your scalar fields.")
    print(
        f"engine in ParaView: NumPy. Numba is much faster. {found['advice']}"
        if found["advice"]
        else "engine in ParaView: Numba"
    )
    print("next: branchmapping paraview")
    return 0


def _compile_all() -> None:
    os.environ["BRANCHMAPPING_ENGINE"] = "numba"
    rng = np.random.default_rng(0)
    trees = [from_field(rng.random((5, 5))) for _ in range(40)]
    for method in METHODS:
        distance_matrix(trees, method)
    distance_matrix(trees, cost="persistence")
    match(trees[0], trees[1])
    assign(rng.random((30, 30)), np.ones(30), np.ones(30))
