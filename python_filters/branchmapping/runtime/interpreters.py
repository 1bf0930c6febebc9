"""Starts another process of the Python that is running, which may be the one inside ParaView."""

from __future__ import annotations

import contextlib
import importlib.util
import os
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..resources import PACKAGE

#: With these, a child would take itself for one of the ranks, and wait for the others.
_LAUNCHER_VARIABLES = ("OMPI_", "PMI_", "PMIX_", "PRTE_", "HYDRA_", "MV2_", "SLURM_", "PV_PLUGIN_PATH")
#: By its path, as the plugin does: the folder around it may hold another NumPy.
_IMPORT_PACKAGE = """
import importlib.util, sys
spec = importlib.util.spec_from_file_location("branchmapping", {file!a})
sys.modules["branchmapping"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["branchmapping"])
"""


def in_paraview() -> bool:
    return "paraview" in sys.modules or Path(sys.executable or "").stem in ("vtkpython", "pvpython")


def own_interpreter() -> str | None:
    """A program that runs this very Python. In ParaView, `sys.executable` is the GUI, or no file at all."""
    executable = Path(sys.executable or "")
    if executable.name.lower().startswith("python") and executable.is_file():
        return str(executable)
    module = sys.modules.get("paraview.modules.vtkRemotingCore")
    process = module and module.vtkProcessModule.GetProcessModule()
    places = [Path(process.GetSelfDir())] if process else []
    places += [executable.parent, Path(sys.prefix)]
    folders = (place / inner for place in places if place.is_absolute() for inner in ("", "bin", "../bin"))
    return shutil.which("pvpython", path=os.pathsep.join(map(str, folders)))


def quickest_interpreter() -> str | None:
    """pvpython takes a second to start. A ParaView that embeds the system's Python can use that one instead."""
    plain = Path(sys.base_prefix, "bin", "python{}.{}".format(*sys.version_info))
    return str(plain) if in_paraview() and sys.prefix == sys.base_prefix and plain.is_file() else own_interpreter()


def start_code(
    program: str | None, code: str, variables: Mapping[str, str] = {}, **options: Any
) -> subprocess.Popen[bytes]:
    """Runs it silently, with the modules that this process has. `options` go to Popen."""
    if program is None:
        raise OSError("there is no python or pvpython beside this program")
    path = [os.path.abspath(entry) for entry in sys.path if entry]
    threads = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")
    return subprocess.Popen(
        [program, *solitary_options(program), "-c", f"import sys; sys.path[:] = {path!a}" + with_package(code)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={**solitary_environment(), **threads, **variables},
        creationflags=options.pop("creationflags", 0) | getattr(subprocess, "CREATE_NO_WINDOW", 0),
        **options,
    )


def with_package(code: str) -> str:
    """`code` for any interpreter's -c, which may import this copy of the package."""
    return _IMPORT_PACKAGE.format(file=str(PACKAGE / "__init__.py")) + code


def solitary_options(program: str) -> list[str]:
    """Some builds of pvpython start MPI unless told not to, and those without MPI may not know the option."""
    with contextlib.suppress(ImportError):
        if Path(program).stem == "pvpython" and importlib.util.find_spec("vtkmodules.vtkParallelMPI"):
            return ["--no-mpi"]
    return []


def solitary_environment() -> dict[str, str]:
    """For a child that is no rank, and loads no plugins."""
    return {name: value for name, value in os.environ.items() if not name.startswith(_LAUNCHER_VARIABLES)}


def run_code(program: str, code: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([program, "-c", code], capture_output=True, text=True, errors="replace")


def last_words(done: subprocess.CompletedProcess[str]) -> str:
    lines = done.stderr.strip().splitlines() or ["no message"]
    return next((line for line in lines if line.startswith("ERROR: ")), lines[-1])[:200]
