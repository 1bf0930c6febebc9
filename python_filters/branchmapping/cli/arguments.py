"""The list of commands."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..version import __version__
from . import doctor, launch, matrix, plugin_zip, track
from .grammar import Parser, add_command

#: Each has a function `declare`, which adds its commands.
_MODULES = (matrix, track)


def parser() -> argparse.ArgumentParser:
    main = Parser(prog="branchmapping", description="Compare merge trees or scalar fields, and track their maxima.")
    main.add_argument("--version", action="version", version=f"branchmapping {__version__}")
    commands = main.add_subparsers(required=True, metavar="COMMAND")
    for module in _MODULES:
        module.declare(commands)

    start = add_command(
        commands, "paraview", launch.run, "start ParaView with the plugin loaded", "paraview pvpython script.py"
    )
    start.add_argument(
        "arguments",
        nargs=argparse.REMAINDER,
        metavar="[paraview|pvpython|pvbatch|pvserver] ...",
        help="the program (default: the GUI) and its arguments. BRANCHMAPPING_PARAVIEW may name its folder",
    )

    check = add_command(
        commands, "doctor", doctor.run, "tell which ParaView, TTK and engine are found, and what to do next", "doctor"
    )
    check.add_argument("--compile", action="store_true", help="compile and cache all of Numba's code now")

    bundle = add_command(
        commands, "plugin-zip", plugin_zip.run, "pack the plugin for a ParaView without pip", "plugin-zip -o plugin.zip"
    )
    bundle.add_argument("-o", "--output", type=Path, default=Path(f"BranchMapping-{__version__}.zip"), metavar="FILE")
    return main
