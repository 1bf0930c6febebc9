"""The files that list a time series: ParaView's .pvd and .series."""

from __future__ import annotations

import json
from collections import Counter
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from ...errors import InputError


class Listed(NamedTuple):
    """The files of one time step, in the order of the list."""

    time: float | None
    files: list[Path]
    is_repeat: list[bool]  #: whether a file was listed again after a restart, so that an earlier one counts


def listed_steps(path: Path) -> list[Listed]:
    """By time."""
    steps: dict[float | None, list[tuple[Path, object]]] = {}
    try:
        for time, file, part in _series_entries(path) if path.suffix.lower() == ".series" else _pvd_entries(path):
            steps.setdefault(time, []).append((path.parent / file.replace("\\", "/"), part))
    except (ElementTree.ParseError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} is truncated or damaged ({error}). Copy or write it again.") from error
    if not steps:
        raise InputError(f"{path} lists no data sets. Write it again.")

    usual: dict[object, int] = {}
    for entries in steps.values():
        for part, count in Counter(part for _, part in entries).items():
            usual[part] = min(count, usual.get(part, count))
    listed = []
    for time, entries in sorted(steps.items(), key=lambda step: step[0] or 0.0):
        counts, seen, is_repeat = Counter(part for _, part in entries), Counter[object](), []
        for _, part in entries:
            seen[part] += 1
            is_repeat.append(seen[part] > usual[part] and counts[part] % usual[part] == 0)
        listed.append(Listed(time, [file for file, _ in entries], is_repeat))
    return listed


def _pvd_entries(path: Path) -> list[tuple[float | None, str, object]]:
    return [
        (
            float(entry.attrib["timestep"]) if entry.get("timestep") else None,
            entry.attrib["file"],
            (entry.get("group") or "", entry.get("part") or "0", entry.get("name") or ""),
        )
        for entry in ElementTree.parse(path).iter("DataSet")
    ]


def _series_entries(path: Path) -> list[tuple[float | None, str, object]]:
    return [(float(entry["time"]), entry["name"], "") for entry in json.loads(path.read_bytes())["files"]]
