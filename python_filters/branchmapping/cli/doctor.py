"""Tells what is installed, and what to do next."""

from __future__ import annotations

import argparse
import importlib.metadata
import json
import subprocess
import sys
from typing import Any

import numpy as np

from ..job.warm_up import compile_all
from ..runtime.code_cache import cache_root
from ..runtime.compiling import why_unusable
from ..runtime.engines import has_numba
from ..runtime.interpreters import last_words
from ..version import __version__
from .grammar import add_command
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
from branchmapping.cli import doctor
from branchmapping.runtime.fitted_numba import running_target
plugins = servermanager.vtkSMProxyManager.GetProxyManager().GetPluginManager().GetLocalInformation()
print("FOUND", json.dumps({
    "version": servermanager.vtkSMProxyManager.GetParaViewSourceVersion(),
    "target": "{}, Python {}, NumPy {}".format(*running_target()),
    "plugin": hasattr(simple, "BranchMapping"),
    "ttk": any("TopologyToolKit" in plugins.GetPluginName(k) for k in range(plugins.GetNumberOfPlugins())),
    "engine": doctor.engine_report(COMPILE, "branchmapping install-numba"),
}))
"""


def declare(commands: Any) -> None:
    summary = "tell which ParaView, TTK and engine are found, and what to do next"
    check = add_command(commands, "doctor", run, summary, "doctor")
    check.add_argument("--compile", action="store_true", help="compile all of Numba's code now, here and in ParaView")


def run(given: argparse.Namespace) -> int:
    """Returns 1 if ParaView is there but the plugin does not load in it, or if compiling failed."""
    print(f"branchmapping {__version__}, Python {sys.version.split()[0]}, NumPy {np.__version__}")
    for package, purpose in _EXTRAS.items():
        try:
            print(f"{package}: {importlib.metadata.version(package)}")
        except importlib.metadata.PackageNotFoundError:
            print(f"{package}: not installed. For {purpose}: pip install {package}")
    if given.compile:
        print("compiling, which takes a few minutes ...", flush=True)
    report, has_failed = engine_report(given.compile, "pip install numba")
    print(f"engine here: {report}", flush=True)
    return _check_paraview(given.compile) or int(has_failed)


def engine_report(compiling: bool, installer: str) -> tuple[str, bool]:
    """What this Python computes with, and whether compiling failed."""
    if not has_numba():
        return f"NumPy. Numba is much faster: {installer}", False
    if why_unusable():
        return f"NumPy. {why_unusable()}.", compiling
    problems = compile_all() if compiling else []
    return " ".join([f"Numba, cached in {cache_root()}", *problems]), bool(problems)


def _check_paraview(compiling: bool) -> int:
    program = find_program("pvpython")
    if program is None:
        print("ParaView: not found. Install 5.11 or later, or set BRANCHMAPPING_PARAVIEW to its folder.")
        print("next: branchmapping demo")
        return 0
    code = _PROBE.replace("COMPILE", str(compiling))
    probe = subprocess.run([program, "-c", code], env=plugin_environment(), capture_output=True, text=True)
    found = json.loads(probe.stdout.partition("FOUND")[2].partition("\n")[0] or "{}")
    if not found.get("plugin"):
        print(
            f"ParaView: {program} does not load the plugin ({last_words(probe)}). It needs 5.11 or later, with NumPy."
        )
        return 1
    print(f"ParaView: {program}, {found['version']} ({found['target']}). The plugin loads.")
    print("TTK: found." if found["ttk"] else "TTK: not found, and not needed: give the filter your scalar fields.")
    report, has_failed = found["engine"]
    print(f"engine in ParaView: {report}")
    print("next: branchmapping paraview")
    return int(has_failed)
