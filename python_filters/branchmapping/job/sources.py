"""Files, arrays and VTK objects as steps."""

from __future__ import annotations

import functools
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..datasets.files.cinema import cinema_entries
from ..datasets.files.paths import expand, natural_key, pvd_steps
from ..datasets.grouping import require_vtk
from ..datasets.member import Block
from ..errors import InputError
from .steps import Step


class Source(NamedTuple):
    """What is loaded at one time: files, or one object in memory."""

    items: list[Any]
    name: str
    fields: dict[str, Any]


def steps_of(
    inputs: Any, where: Mapping[str, Any] | None = None, order_by: str | Sequence[str] | None = None
) -> list[Step]:
    """The inputs in order, without loading any."""
    single = isinstance(inputs, (str, os.PathLike, np.ndarray)) or hasattr(inputs, "GetClassName")
    items = [inputs] if single or not hasattr(inputs, "__iter__") else list(inputs)
    if all(isinstance(item, (str, os.PathLike)) for item in items):
        texts = [os.fspath(item) for item in items]
        items = sorted(texts, key=natural_key) if texts == sorted(texts) else texts
    columns = [order_by] if isinstance(order_by, str) else list(order_by or [])
    sources, has_database = [], False
    for item in items:
        if not isinstance(item, (str, os.PathLike)):
            sources.append(Source([item], "", {}))
            continue
        for path in expand(item):
            if path.is_dir() or path.name.lower() == "data.csv":
                has_database = True
                entries = cinema_entries(path if path.is_dir() else path.parent, where or {}, columns)
                sources += [Source([file], file.stem, row) for file, row in entries]
            elif path.suffix.lower() == ".pvd":
                for time, files in pvd_steps(path):
                    sources.append(Source(files, files[0].stem, {} if time is None else {"TimeValue": time}))
            else:
                sources.append(Source([path], path.stem, {}))
    if (where or columns) and not has_database:
        raise InputError("Selecting and ordering by column applies to Cinema databases (.cdb) only. Leave it out.")
    if not sources:
        raise InputError("There is nothing to read. Give at least one file or array.")
    if len(sources) > 1:
        sources = [source._replace(name=source.name or f"#{index}") for index, source in enumerate(sources)]
    return [
        Step(functools.partial(_load, s), s.name, files=tuple(item for item in s.items if isinstance(item, Path)))
        for s in sources
    ]


def _load(source: Source) -> list[Block]:
    first = source.items[0]
    if isinstance(first, Path) and first.suffix.lower() == ".npy":
        first = _load_array(first)
    if not isinstance(first, Path) and not hasattr(first, "GetClassName"):
        return [Block(first, source.name, (), source.name, source.fields)]
    require_vtk()
    from ..datasets.files.vtk_files import read_vtk
    from ..datasets.meshes.blocks import blocks_in

    blocks: list[Block] = []
    for item in source.items:
        data, place = (read_vtk(item), f"file {item}") if isinstance(item, Path) else (item, f"input {source.name}")
        blocks += blocks_in(data, place.strip(), source.name, source.fields)
    return blocks


def _load_array(path: Path) -> np.ndarray:
    try:
        return np.load(path, allow_pickle=False)  # type: ignore[no-any-return]
    except (ValueError, EOFError) as error:
        raise InputError(f"{path} is truncated or no numeric array ({error}). Write it again.") from error
