"""Globs, and the files that other files refer to."""

from __future__ import annotations

import glob
import html
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ...errors import InputError


def natural_key(text: str) -> list[str | float]:
    """Sorts t2 before t10, and t3.25 before t3.5."""
    parts = re.split(r"(\d+(?:\.\d+)?)", text.casefold())
    return [float(part) if index % 2 else part for index, part in enumerate(parts)]


def expand(pattern: str | os.PathLike[str]) -> list[Path]:
    """The path if it exists, or else what it matches as a glob."""
    text = os.path.expanduser(pattern)
    if os.path.exists(text):
        return [Path(text)]
    matches = sorted(glob.glob(text, recursive=True))
    if not matches:
        raise InputError(f"There is no file {text}. Check the name and the working directory.")
    return [Path(match) for match in matches]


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
