"""Finds ParaView, and starts it with the plugin."""

from __future__ import annotations

import argparse
import glob
import os
import re
import shutil
import subprocess
from typing import Any

from ..errors import InputError
from ..resources import PLUGIN_FILE, STARTUP_FOLDER
from .grammar import add_command

PROGRAMS = ("paraview", "pvpython", "pvbatch", "pvserver")
_USUAL_FOLDERS = (
    "/Applications/ParaView*.app/Contents/bin",
    "/Applications/ParaView*.app/Contents/MacOS",
    "/opt/[Pp]ara[Vv]iew*/bin",
    os.path.join(glob.escape(os.environ.get("PROGRAMFILES", r"C:\Program Files")), "ParaView*", "bin"),
)


def declare(commands: Any) -> None:
    start = add_command(
        commands, "paraview", run, "start ParaView with the plugin loaded", "paraview pvpython script.py"
    )
    start.add_argument(
        "arguments",
        nargs=argparse.REMAINDER,
        metavar="[paraview|pvpython|pvbatch|pvserver] ...",
        help="the program (default: the GUI) and its arguments. BRANCHMAPPING_PARAVIEW may name its folder",
    )


def require_program(name: str) -> str:
    program = find_program(name)
    if program is None:
        raise InputError(f"{name} was not found. Install ParaView, or set BRANCHMAPPING_PARAVIEW to its folder.")
    return program


def find_program(name: str) -> str | None:
    """In BRANCHMAPPING_PARAVIEW alone if that is set; or else on PATH, or the newest in the usual places."""
    chosen = os.environ.get("BRANCHMAPPING_PARAVIEW")
    if chosen:
        folders = [os.path.join(chosen, inner) for inner in ("", "bin", "Contents/bin", "Contents/MacOS")]
    else:
        found = [folder for pattern in _USUAL_FOLDERS for folder in glob.glob(pattern)]
        folders = [*os.get_exec_path(), *sorted(found, key=_release, reverse=True)]
    return shutil.which(name, path=os.pathsep.join(folders))


def _release(folder: str) -> tuple[list[int], bool]:
    """Sorts 5.9.1 before 5.13.3, and a release candidate before its release."""
    names = re.findall(r"paraview[-_ v]*(\d+(?:\.\d+)*)(-rc)?", folder, re.IGNORECASE)
    version, candidate = names[-1] if names else ("0", "")
    return [int(number) for number in version.split(".")], not candidate


def plugin_environment() -> dict[str, str]:
    """The present environment, in which ParaView loads the plugin, and nothing else of this Python."""
    environment = dict(os.environ)
    for variable, folder in ("PV_PLUGIN_PATH", PLUGIN_FILE.parent), ("PYTHONPATH", STARTUP_FOLDER):
        environment[variable] = os.pathsep.join(filter(None, [str(folder), environment.get(variable)]))
    return environment


def run(given: argparse.Namespace) -> int:
    arguments = given.arguments[given.arguments[:1] == ["--"] :]
    name = arguments.pop(0) if arguments and arguments[0] in PROGRAMS else "paraview"
    program = require_program(name)
    if os.name == "posix":
        # Taking this process's place keeps signals, and mpiexec's view of the rank, intact.
        os.execve(program, [program, *arguments], plugin_environment())
    return subprocess.call([program, *arguments], env=plugin_environment())
