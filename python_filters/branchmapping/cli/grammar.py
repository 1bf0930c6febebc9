"""What the commands declare their arguments with. The job's options come from the filter's XML, with their help."""

from __future__ import annotations

import argparse
import re
from pathlib import Path
from typing import Any, Callable, NoReturn
from xml.etree import ElementTree

from ..errors import InputError
from ..job.options import FIELDS, SUGGESTED, property_name
from ..job.study import Study
from ..resources import XML_FOLDER
from ..trees.thresholds import AUTO


class Parser(argparse.ArgumentParser):
    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # before Python 3.13, -1e35 passes for a flag

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"branchmapping: error: {message}. See: {self.prog} --help\n")


class _Suggested(argparse.Action):
    """Gives way to the flags for single options, wherever they stand."""

    def __call__(self, parser: Any, given: Any, values: Any, option_string: Any = None) -> None:
        vars(given).update({name: value for name, value in SUGGESTED.items() if getattr(given, name, "") is None})


def add_command(commands: Any, name: str, run: Any, summary: str, example: str) -> argparse.ArgumentParser:
    description = f"{summary[0].upper()}{summary[1:]}."
    command = commands.add_parser(
        name, help=summary, description=description, epilog=f"Example: branchmapping {example}"
    )
    command.set_defaults(run=run)
    return command  # type: ignore[no-any-return]


def add_job_arguments(command: argparse.ArgumentParser, default: str, formats: str) -> None:
    command.usage = "%(prog)s INPUT... [-o FILE] [options]"
    command.add_argument(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="VTK, NetCDF, Exodus, TIFF, PNG or .npy files, .pvd, globs, or a Cinema database",
    )
    command.add_argument(
        "-o", "--output", type=Path, default=Path(default), metavar="FILE", help=f"{formats}; default: {default}"
    )
    command.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="Cinema rows to keep, as run=3, run=1,5 or time=3.5..4.2; repeatable",
    )
    command.add_argument("--order-by", action="append", metavar="COLUMN", help="Cinema columns to sort by; repeatable")
    command.add_argument("--stacked", action="store_true", help="the first axis of a .npy or .npz array counts members")
    command.add_argument("--checkpoint", type=Path, metavar="FILE", help="keep finished pairs here, and resume from it")


def add_options(command: argparse.ArgumentParser, wanted: Callable[[str, int], bool]) -> None:
    """A flag for each option for which `wanted(name, stage)` holds, in the groups of the panel."""
    proxy = ElementTree.parse(XML_FOLDER / "BranchMapping.xml")
    names = {property_name(name): name for name, field in FIELDS.items() if wanted(name, field.metadata["stage"])}
    settings = " ".join(
        flag(name) + f" {value}" * (value is not True) for name, value in SUGGESTED.items() if name in names.values()
    )
    command.add_argument("--auto", action=_Suggested, nargs=0, help=f"as a filter made in the GUI starts: {settings}")
    for panel_group in proxy.iter("PropertyGroup"):
        group = command.add_argument_group(panel_group.attrib["label"].lower())
        for spelt in (entry.attrib["name"] for entry in panel_group if entry.attrib["name"] in names):
            name = names[spelt]
            flags = [flag(name), *(["--array"] if name == "scalar_array" else [])]
            action = group.add_argument(
                *flags, **flag_settings(FIELDS[name].default, proxy.find(f".//SourceProxy/*[@name='{spelt}']"))
            )
            if name == "persistence_threshold":
                action.type, action.metavar = percent_or_auto, "N|auto"


def percent_or_auto(text: str) -> float | str:
    return text if text == AUTO else float(text)


def announce(study: Study, matrix: bool, tracking: bool) -> None:
    """Say what `auto` chose, and how long a long job will take."""
    if study.comm.rank == 0 and study.threshold_note():
        print(study.threshold_note(), flush=True)
    study.announce(matrix, tracking)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def suffix_among(path: Path, *allowed: str) -> str:
    if path.suffix.lower() not in allowed:
        raise InputError(f"{path} is of no format that can be written here. End it in one of: {' '.join(allowed)}")
    return path.suffix.lower()


def flag_settings(default: Any, element: Any) -> dict[str, Any]:
    text = " ".join(element.findtext("Documentation").split()).replace("%", "%%")
    if isinstance(default, bool):
        return {"action": argparse.BooleanOptionalAction, "help": f"{text} Default: {'on' if default else 'off'}."}
    text += f" Default: {default}." if default != "" else ""
    if isinstance(default, tuple):
        return {"type": int, "nargs": 2, "metavar": ("FIRST", "LAST"), "help": text}
    if isinstance(default, str):
        choices = [entry.attrib["value"] for entry in element.iter("String")]
        return {"choices": choices, "help": text} if choices else {"metavar": "NAME", "help": text}
    return {"type": type(default), "metavar": "N", "help": text}
