"""The command line's grammar. The filter's options come from its XML, with their help."""

from __future__ import annotations

import argparse
import re
from pathlib import Path
from typing import Any, NoReturn
from xml.etree import ElementTree

from ..job.options import Options
from ..resources import XML_FOLDER
from ..version import __version__
from . import commands, doctor, launch, plugin_zip


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"branchmapping: error: {message}. See: {self.prog} --help\n")


def parser() -> argparse.ArgumentParser:
    main = _Parser(prog="branchmapping", description="Compare merge trees or scalar fields, and track their maxima.")
    main.add_argument("--version", action="version", version=f"branchmapping {__version__}")
    subparsers = main.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: Any, summary: str, example: str) -> argparse.ArgumentParser:
        description = f"{summary[0].upper()}{summary[1:]}."
        sub = subparsers.add_parser(
            name, help=summary, description=description, epilog=f"Example: branchmapping {example}"
        )
        sub.set_defaults(run=run)
        return sub

    matrix = command(
        "matrix", commands.matrix, "compute the distances among all members", "matrix runs/*.vti -o matrix.csv"
    )
    _add_job_arguments(matrix, "matrix.csv", "a .csv, .npy, or VTK table (.vtt)")
    matrix.add_argument("--plot", type=Path, metavar="FILE", help="also draw the matrix into this .png, .pdf or .svg")
    matrix.add_argument("--plot-kind", choices=commands.MATRIX_PLOTS, default="heat_map", help="default: heat_map")
    _add_filter_options(
        matrix,
        lambda group, name: name == "Order" or (group not in ("Tracking", "Display") and name != "ComputeMatrix"),
    )

    track = command(
        "track", commands.track, "label the maxima of all members by feature", "track series.pvd -o tracked.pvd"
    )
    _add_job_arguments(
        track,
        "tracked.vtm",
        "the labelled meshes as .vtm or .pvd, with tables and a picture beside it; or a .csv for the tracks alone",
    )
    track.add_argument("--picture", action=argparse.BooleanOptionalAction, help="default: if Matplotlib is installed")
    _add_filter_options(track, lambda _, name: name != "AllTimeSteps")

    demo = command("demo", commands.demo, "track a small sample series", "demo -o output")
    demo.add_argument("-o", "--output", type=Path, default=Path("output"), metavar="FOLDER", help="default: output")

    start = command("paraview", launch.run, "start ParaView with the plugin loaded", "paraview pvpython script.py")
    start.add_argument(
        "arguments",
        nargs=argparse.REMAINDER,
        metavar="[paraview|pvpython|pvbatch|pvserver] ...",
        help="the program (default: the GUI) and its arguments. BRANCHMAPPING_PARAVIEW may name its folder",
    )

    check = command(
        "doctor", doctor.run, "tell which ParaView, TTK and engine are found, and what to do next", "doctor"
    )
    check.add_argument("--compile", action="store_true", help="compile and cache all of Numba's code now")

    bundle = command(
        "plugin-zip", plugin_zip.run, "pack the plugin for a ParaView without pip", "plugin-zip -o plugin.zip"
    )
    bundle.add_argument("-o", "--output", type=Path, default=Path(f"BranchMapping-{__version__}.zip"), metavar="FILE")
    return main


def _add_job_arguments(command: argparse.ArgumentParser, default: str, formats: str) -> None:
    command.usage = "%(prog)s INPUT... [-o FILE] [options]"
    command.add_argument(
        "inputs", nargs="+", metavar="INPUT", help="VTK files, .pvd, .npy, globs, or a Cinema database"
    )
    command.add_argument(
        "-o", "--output", type=Path, default=Path(default), metavar="FILE", help=f"{formats}; default: {default}"
    )
    command.add_argument(
        "--where", action="append", default=[], metavar="COLUMN=VALUE", help="Cinema rows to keep; repeatable"
    )
    command.add_argument("--order-by", action="append", metavar="COLUMN", help="Cinema columns to sort by; repeatable")
    command.add_argument("--checkpoint", type=Path, metavar="FILE", help="keep finished pairs here, and resume from it")


def _add_filter_options(command: argparse.ArgumentParser, wanted: Any) -> None:
    proxy = ElementTree.parse(XML_FOLDER / "BranchMapping.xml")
    for panel_group in proxy.iter("PropertyGroup"):
        label = panel_group.attrib["label"]
        names = [entry.attrib["name"] for entry in panel_group if wanted(label, entry.attrib["name"])]
        group = command.add_argument_group(label.lower())
        for name in names:
            element = proxy.find(f".//SourceProxy/*[@name='{name}']")
            assert element is not None
            words = re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower()
            default, choices = (getattr(Options, words), [entry.attrib["value"] for entry in element.iter("String")])
            text = " ".join(element.findtext("Documentation", "").split()).replace("%", "%%")
            settings: dict[str, Any] = {"type": type(default), "metavar": "N"}
            if isinstance(default, bool):
                settings = {"action": argparse.BooleanOptionalAction}
            elif isinstance(default, tuple):
                settings = {"type": int, "nargs": 2, "metavar": ("FIRST", "LAST")}
            elif isinstance(default, str):
                settings = {"choices": choices} if choices else {"metavar": "NAME"}
            flags = ["--" + words.replace("_", "-"), *(["--array"] if name == "ScalarArray" else [])]
            shown = {True: "on", False: "off"}[default] if isinstance(default, bool) else default
            group.add_argument(*flags, help=text + (f" Default: {shown}." if default != "" else ""), **settings)
