"""Globs, natural order, and the files that a .pvd lists."""

from __future__ import annotations

import glob
import html
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.etree import ElementTree

from ...errors import InputError


def natural_key(text: str) -> list[str | float]:
    """Sorts t2 before t10, and t3.25 before t3.5."""
    parts = re.split(r"(\d+(?:\.\d+)?)", text.casefold())
    return [float(part) if index % 2 else part for index, part in enumerate(parts)]


def expand(pattern: str | os.PathLike[str]) -> list[Path]:
    """The path if it exists, or else what it matches as a glob, in natural order."""
    text = os.path.expanduser(pattern)
    if os.path.exists(text):
        return [Path(text)]
    matches = sorted(glob.glob(text, recursive=True))
    if not matches:
        raise InputError(f"There is no file {text}. Check the name and the working directory.")
    return [Path(match) for match in sorted(matches, key=natural_key)]


def pvd_steps(path: Path) -> list[tuple[float | None, list[Path]]]:
    """The files of each time step, by time."""
    steps: dict[float | None, list[Path]] = {}
    try:
        for entry in ElementTree.parse(path).iter("DataSet"):
            time = float(entry.attrib["timestep"]) if entry.get("timestep") else None
            steps.setdefault(time, []).append(path.parent / entry.attrib["file"].replace("\\", "/"))
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        raise InputError(f"{path} is truncated or damaged ({error}). Copy or write it again.") from error
    if not steps:
        raise InputError(f"{path} lists no data sets. Write it again.")
    for file in (file for files in steps.values() for file in files if not file.is_file()):
        raise InputError(f"{path} lists {file}, which does not exist. Restore it or drop the entry.")
    return sorted(steps.items(), key=lambda step: step[0] or 0.0)


def files_behind(patterns: Iterable[str | os.PathLike[str]]) -> Iterator[Path]:
    """The files that reading these would open, with those that they list."""
    for path in (path for pattern in patterns for path in expand(pattern)):
        yield from path.glob("*.[cC][sS][vV]") if path.is_dir() else [path]
        yield from filter(Path.exists, listed_files(path))


def listed_files(path: Path) -> list[Path]:
    """The pieces that a composite or parallel VTK file refers to."""
    if path.is_dir() or not path.suffix.lower().startswith((".vtm", ".vtpc", ".vtpd", ".pv")):
        return []
    names = re.findall(r'(?:file|Source)="([^"]+)"', path.read_text("utf-8", errors="replace"))
    return [path.parent / html.unescape(name) for name in names if name != path.name]
