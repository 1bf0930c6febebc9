"""Files, arrays and VTK objects as steps: in order, in their series, and with names that differ."""

from __future__ import annotations

import functools
import os
import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..datasets.files.formats import is_later_piece
from ..datasets.files.order import is_alphabetical, number_order, share_a_pattern
from ..datasets.files.paths import expand
from ..datasets.labelled_arrays import is_labelled
from ..datasets.member import Block
from ..errors import BranchMappingWarning, InputError
from .entries import Entry, Selection, file_entries, is_database, object_entries, time_name
from .steps import Step
from .sweep.runs import stated_run

#: The entries of one input, and what it is called.
Group = tuple[str, list[Entry]]


def steps_of(inputs: Any, selection: Selection, group_by: str = "") -> list[Step]:
    """The inputs in order, without loading any."""
    single = (
        _is_path(inputs) or isinstance(inputs, np.ndarray) or hasattr(inputs, "GetClassName") or is_labelled(inputs)
    )
    items = [inputs] if single or not hasattr(inputs, "__iter__") else list(inputs)
    if (selection.where or selection.order_by) and not any(
        is_database(path) for item in filter(_is_path, items) for path in expand(item)
    ):
        raise InputError("Selecting and ordering by column applies to Cinema databases (.cdb) only. Leave it out.")
    entries = _listed(items, selection, isinstance(inputs, (set, frozenset)))
    if not entries:
        raise InputError("There is nothing to read. Give at least one file or array.")

    steps = []
    folders = _differing([entry.files[0].resolve().parent.parts if entry.files else () for entry in entries])
    for entry, name, own in zip(entries, _names(entries, folders), folders):
        levels = (entry.series,) if entry.series else (*own, *[name] * (len(entries) > 1))
        outer = Block(None, name, "", dict(entry.fields), levels=levels, series=entry.series)
        run = stated_run(outer, group_by) if group_by else entry.series
        steps.append(Step(functools.partial(_load, entry, outer), name, entry.time, run, entry.files))
    return steps


def _is_path(item: Any) -> bool:
    return isinstance(item, (str, os.PathLike))


def _listed(items: list[Any], selection: Selection, unordered: bool = False) -> list[Entry]:
    """The entries of a list of inputs."""
    if not all(map(_is_path, items)):
        groups = [(f"#{k}", _entries(item, selection, False)) for k, item in enumerate(items)]
        return _in_series(groups)
    names = [os.fspath(item) for item in items if not is_later_piece(Path(item)) or len(items) == 1]
    groups = [(name, _entries(name, selection, len(names) > 1)) for name in names]
    order = _natural_order(groups)
    if unordered or is_alphabetical(names):
        return _in_series([groups[index] for index in order])
    if share_a_pattern(names) and len(set(names)) == len(names) and order not in (sorted(order), sorted(order)[::-1]):
        warnings.warn(
            f"The files are taken as listed ({', '.join(Path(name).name for name in names[:4])}, ...), which is not "
            "the order of their times or numbers. For a series, give a glob pattern, or sorted() of the list.",
            BranchMappingWarning,
            stacklevel=4,
        )
    return _in_series(groups)


def _entries(item: Any, selection: Selection, needs_time: bool) -> list[Entry]:
    if isinstance(item, (list, tuple)) and item and all(map(_is_path, item)):
        return _listed(list(item), selection)
    if not _is_path(item):
        return object_entries(item, selection)
    paths = expand(item)
    return file_entries(paths[0], selection, needs_time) if len(paths) == 1 else _listed(paths, selection, True)


def _natural_order(groups: Sequence[Group]) -> list[int]:
    """By their own times if these follow each other, or else by the numbers in their names."""
    spans = _spans(groups)
    if spans:
        order = sorted(range(len(groups)), key=spans.__getitem__)
        if all(spans[a][1] <= spans[b][0] and spans[a] != spans[b] for a, b in zip(order, order[1:])):
            return order
    return number_order([name for name, _ in groups])


def _spans(groups: Sequence[Group]) -> list[tuple[float, float]]:
    """The first and last time of each; nothing unless all have times."""
    times: list[list[Any]] = [[entry.time for entry in entries] for _, entries in groups]
    return [(min(own), max(own)) for own in times] if all(own and None not in own for own in times) else []


def _in_series(groups: Sequence[Group]) -> list[Entry]:
    """All entries. Time series are runs, unless each goes on where the one before it ends."""
    spans = _spans(groups)
    if all(a[1] <= b[0] for a, b in zip(spans, spans[1:])) or all(len(entries) == 1 for _, entries in groups):
        return [entry for _, entries in groups for entry in entries]
    labels = _differing([Path(name).with_suffix("").parts for name, _ in groups])
    labels = labels if len(set(labels)) == len(labels) else [(f"#{k}",) for k in range(len(groups))]
    return [
        entry._replace(series="/".join(filter(None, [*label, entry.series])))
        for label, (_, entries) in zip(labels, groups)
        for entry in entries
    ]


def _differing(paths: Sequence[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Without the parts that all have."""
    shared = {place for place, parts in enumerate(zip(*paths)) if len(set(parts)) == 1}
    return [tuple(part for place, part in enumerate(path) if place not in shared) for path in paths]


def _names(entries: Sequence[Entry], folders: Sequence[tuple[str, ...]]) -> list[str]:
    """The files' own; where those repeat, with as little as tells them apart."""
    names = [entry.name or f"#{index}" * (len(entries) > 1) for index, entry in enumerate(entries)]
    qualifiers = [
        [entry.series or "/".join(own) for entry, own in zip(entries, folders)],
        [entry.files[0].suffix[1:] if entry.files else "" for entry in entries],
        ["" if entry.time is None else time_name(entry.time) for entry in entries],
    ]
    for labels in qualifiers:
        if len(set(zip(labels, names))) > len(set(names)):
            alike = len(set(names)) == 1 and all(labels)
            names = [label if alike else f"{label}/{name}".strip("/") for label, name in zip(labels, names)]
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name} #{index}" for index, name in enumerate(names)]


def _load(entry: Entry, outer: Block) -> list[Block]:
    blocks: list[Block] = []
    for index, load in enumerate(entry.loaders):
        place = f"file {entry.files[index]}" if entry.files else f"input {outer.source}".strip()
        block = outer._replace(data=load(), place=place, path=(0, index))
        if not hasattr(block.data, "GetClassName"):
            blocks.append(block)
            continue
        from ..datasets.meshes.blocks import blocks_in

        blocks += blocks_in(block._replace(levels=(*block.levels, *[str(index)] * (len(entry.loaders) > 1))))
    if len(blocks) == len(entry.loaders) > 1 and hasattr(blocks[0].data, "GetClassName"):
        from ..datasets.meshes.blocks import as_parts

        return as_parts(blocks)
    return blocks
