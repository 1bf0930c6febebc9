"""The list of commands."""

from __future__ import annotations

import argparse

from ..version import __version__
from . import compare, doctor, installing, launch, matrix, summaries, track
from .grammar import Parser

#: Each has a function `declare`, which adds its commands.
_MODULES = (matrix, track, compare, summaries, launch, doctor, installing)


def parser() -> argparse.ArgumentParser:
    main = Parser(prog="branchmapping", description="Compare merge trees or scalar fields, and track their maxima.")
    main.add_argument("--version", action="version", version=f"branchmapping {__version__}")
    commands = main.add_subparsers(required=True, metavar="COMMAND")
    for module in _MODULES:
        module.declare(commands)
    return main
