"""`bm.read`: trees from files, arrays and VTK objects. VTK is imported only for what needs it."""

from __future__ import annotations

import functools
import importlib.util
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..datasets.files.cinema import cinema_entries
from ..datasets.files.paths import expand, natural_key, pvd_steps
from ..datasets.member import Member
from ..errors import InputError
from ..fields.field_trees import array_field, field_tree, reduced
from ..trees.merge_tree import MergeTree

if TYPE_CHECKING:
    from ..datasets.grouping import MemberFinder


def read(
    path_or_paths: Any,
    array: str | None = None,
    tree_type: str | None = None,
    persistence_threshold: float = 0.0,
    *,
    saddle_merge_threshold: float = 0.0,
    component: int | None = None,
    where: Mapping[str, Any] | None = None,
    order_by: str | Sequence[str] | None = None,
) -> list[MergeTree]:
    """The merge trees in TTK's output, or those of scalar fields. docs/inputs.md lists all forms.

    Parameters
    ----------
    path_or_paths
        A file, glob, Cinema database, NumPy array or VTK object, or a list of those. Globs, and lists
        of files in plain alphabetical order (as from a shell), are put in natural order: t2 before t10.
    array : str
        The field's point or cell array. By default the active scalars, or the only array.
    tree_type : "split" or "join"
        By default that of TTK's merge trees, and "split" for fields and contour trees.
    persistence_threshold, saddle_merge_threshold : float
        See `MergeTree`. With either, the trees hold only the nodes that remain.
    component : int
        Of a vector array. By default its magnitude.
    where, order_by
        For Cinema databases: the value or values to keep per column, and the columns to sort by.
    """
    members = iter_members(sources_of(path_or_paths, where, order_by), array, component)
    return [reduced(member.build(tree_type, persistence_threshold, saddle_merge_threshold)[0]) for member in members]


class Source(NamedTuple):
    """What is loaded at one time: files, or one object in memory."""

    items: list[Any]
    name: str
    fields: dict[str, Any]


def sources_of(
    inputs: Any, where: Mapping[str, Any] | None = None, order_by: str | Sequence[str] | None = None
) -> list[Source]:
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
    return sources


def iter_members(sources: Sequence[Source], array: str | None, component: int | None) -> Iterator[Member]:
    """The members, loading as few sources at a time as their grouping allows."""
    finder: MemberFinder | None = None
    for source in sources:
        first = source.items[0]
        if isinstance(first, Path) and first.suffix.lower() == ".npy":
            first = _load_array(first)
        if isinstance(first, Path) or hasattr(first, "GetClassName"):
            finder = finder or _vtk_finder(array, component)
            yield from finder.feed(source.items, source.name, source.fields)
        else:
            yield from finder.flush() if finder else ()
            yield _array_member(first, source)
    yield from finder.flush() if finder else ()


def _load_array(path: Path) -> np.ndarray:
    try:
        return np.load(path, allow_pickle=False)  # type: ignore[no-any-return]
    except (ValueError, EOFError) as error:
        raise InputError(f"{path} is truncated or no numeric array ({error}). Write it again.") from error


def _array_member(values: Any, source: Source) -> Member:
    field = array_field(values, source.name)
    return Member(functools.partial(field_tree, field, name=source.name, fields=source.fields), values)


def require_vtk() -> None:
    if importlib.util.find_spec("vtkmodules") is None:
        raise InputError("VTK files need VTK, which is not installed. Install it with: pip install vtk")


def _vtk_finder(array: str | None, component: int | None) -> MemberFinder:
    require_vtk()
    from ..datasets.grouping import MemberFinder

    return MemberFinder(array, component)
