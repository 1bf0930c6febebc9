"""What each kind of input holds, without loading it."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Callable, NamedTuple

import numpy as np

from ..datasets.files.cinema import cinema_entries
from ..datasets.files.collections import listed_steps
from ..datasets.files.formats import has_time_steps
from ..datasets.grouping import require_vtk
from ..datasets.labelled_arrays import is_labelled, labelled_fields
from ..errors import BranchMappingWarning, InputError


class Entry(NamedTuple):
    """A step before it has its name."""

    loaders: Sequence[Callable[[], Any]]  #: one per file or object
    name: str = ""
    files: tuple[Path, ...] = ()
    time: float | None = None
    fields: Mapping[str, Any] = {}
    series: str = ""


class Selection(NamedTuple):
    """What to take of the inputs."""

    array: str | None = None
    where: Mapping[str, Any] = {}
    order_by: Sequence[str] = ()
    stacked: bool = False


def object_entries(data: Any, selection: Selection) -> list[Entry]:
    if is_labelled(data):
        return [
            _timed(Entry([load], "/".join(filter(None, [run, fields.get("Date")])), fields=fields, series=run), time)
            for load, run, time, fields in labelled_fields(data, selection.array, selection.stacked)
        ]
    if selection.stacked and not hasattr(data, "GetClassName"):
        return [Entry([functools.partial(_itself, field)]) for field in _stack(np.asanyarray(data), "The array")]
    return [Entry([functools.partial(_itself, data)])]


def is_database(path: Path) -> bool:
    return path.is_dir() or path.name.lower() == "data.csv"


def file_entries(path: Path, selection: Selection, needs_time: bool) -> list[Entry]:
    """With `needs_time`, a file of one step is searched for its time."""
    if is_database(path):
        rows = cinema_entries(path if path.is_dir() else path.parent, selection.where, selection.order_by)
        entries = [(entry, row) for file, row in rows for entry in file_entries(file, selection, False)]
        return [entry._replace(fields={**entry.fields, **row}) for entry, row in entries]
    if path.suffix.lower() in (".pvd", ".series"):
        return _collection_entries(path, selection)
    entry = Entry([functools.partial(_read, path, selection.array)], path.stem, (path,))
    if path.suffix.lower() in (".npy", ".npz"):
        if not selection.stacked:
            return [entry]
        fields = enumerate(_stack(_load_array(path, selection.array, "r"), str(path)))
        return [Entry([functools.partial(np.array, field)], f"{path.stem} #{k}", (path,)) for k, field in fields]
    require_vtk()
    from ..datasets.files.timed_files import TimedFile, own_time

    if not has_time_steps(path):
        return [entry._replace(time=own_time(path) if needs_time and path.is_file() else None)]
    file = TimedFile(path, selection.array)
    name = path.stem if len(file.times) == 1 else ""
    return [_timed(Entry([functools.partial(file.read, time)], name, (path,)), time) for time in file.times]


def _collection_entries(path: Path, selection: Selection) -> list[Entry]:
    entries, repeated = [], []
    for time, files, is_repeat in listed_steps(path):
        kept = tuple(file for file, again in zip(files, is_repeat) if not again)
        for file in (file for file in kept if not file.is_file()):
            raise InputError(f"{path} lists {file}, which does not exist. Restore it or drop the entry.")
        loaders = [functools.partial(_read, file, selection.array) for file in kept]
        entries.append(_timed(Entry(loaders, kept[0].stem, kept), time))
        repeated += [time] if any(is_repeat) else []
    if repeated:
        warnings.warn(
            f"{path} lists {len(repeated)} time steps again, from {repeated[0]} on, as after a restart. The first "
            "listing counts, as in ParaView. To take the later files, drop the earlier entries.",
            BranchMappingWarning,
            stacklevel=2,
        )
    return entries


def _timed(entry: Entry, time: float | None) -> Entry:
    if time is None:
        return entry
    name = entry.name if entry.name != entry.series else "/".join(filter(None, [entry.series, time_name(time)]))
    return entry._replace(name=name, time=time, fields={**entry.fields, "TimeValue": time})


def time_name(time: float) -> str:
    return f"t={time:.10g}"


def _stack(values: np.ndarray, name: str) -> np.ndarray:
    if not 2 <= values.ndim <= 4:
        raise InputError(f"{name} has shape {values.shape}, so it is no stack of fields. Give 2 to 4 axes.")
    return values


def _itself(data: Any) -> Any:
    return data


def _read(path: Path, array: str | None) -> Any:
    if path.suffix.lower() in (".npy", ".npz"):
        return _load_array(path, array, None)
    require_vtk()
    from ..datasets.files.vtk_files import read_vtk

    return read_vtk(path)


def _load_array(path: Path, array: str | None, mapping: Any) -> np.ndarray:
    import zipfile

    try:
        with path.open("rb") as file:
            loaded = np.load(path if path.suffix.lower() == ".npy" else file, mapping, allow_pickle=False)
            if isinstance(loaded, np.ndarray):
                return loaded
            names = loaded.files
            if array in names or (len(names) == 1 and not array):
                return loaded[array or names[0]]  # type: ignore[no-any-return]
    except (ValueError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} is truncated or no numeric array ({error}). Write it again.") from error
    raise InputError(
        f"{path} has {f'no array {array!r}' if array else 'several arrays'}. Choose one of: {', '.join(names)}."
    )
