"""The members of a Cinema database: which rows, in which order, and which file of each."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...errors import BranchMappingWarning, InputError
from .cinema_table import Table, folded
from .cinema_where import rows_where
from .paths import natural_key

Row = dict[str, Any]

_PICTURES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp")
_NO_FIELDS = ("", ".csv", ".tsv", ".txt", ".json", ".vtt", ".pvtt", ".log", ".pdf")


def cinema_entries(folder: Path, where: Mapping[str, Any], order_by: Sequence[str]) -> list[tuple[Path, Row]]:
    """The chosen rows' files and columns, in the order of `order_by` or else of the table."""
    table = _open(folder)
    rows = rows_where(table, where)
    names = _file_names(table, rows, {table.column(name) for name in (*where, *order_by)})
    rows = [row for row in rows if row in names]
    for column in reversed(order_by):
        rows = _sorted_by(table, rows, table.column(column), names)
    entries = []
    for row in rows:
        path = _locate(folder, names[row])
        if path is None:
            raise InputError(f"{table.path} lists {names[row]!r}, which does not exist. Restore it or drop the row.")
        entries.append((path, {column: values[row] for column, values in table.values.items() if values[row] != ""}))
    return entries


def cinema_column(folder: Path, name: str) -> str:
    """The key that the rows of `cinema_entries` have for the column `name`, whose letter case may differ."""
    return _open(folder).column(name)


def _open(folder: Path) -> Table:
    path = _locate(folder, "data.csv")
    if path is None:
        raise InputError(f"{folder} has no data.csv, so it is no Cinema database. Give files or a glob instead.")
    return Table(path)


def _file_names(table: Table, rows: list[int], named_columns: set[str]) -> dict[int, str]:
    """The file of each row that is a member. Beside meshes, a series of screenshots or tables is none."""
    producer = table.find("producer") if all("_" in column for column in table.file_columns) else None
    series = _series(table, rows, producer)
    columns = {name: _best_column(table, its_rows) for name, its_rows in series.items()}
    best = min(rank for rank, _ in columns.values())
    kept = {name: column for name, (rank, column) in columns.items() if rank == best}
    if producer and producer not in named_columns and len(kept) > 1:
        problem = f"{table.path} holds the extracts of several producers: {', '.join(kept)}."
        cure = f"Choose with `where`, as in {producer}={next(iter(kept))}."
        if len(set(kept.values())) > 1:
            raise InputError(f"{problem} {cure}")
        warnings.warn(f"{problem} They are read as one series. {cure}", BranchMappingWarning, stacklevel=3)
    for name, column in kept.items():
        for row in (row for row in series[name] if not table.values[column][row]):
            raise InputError(
                f"{table.path}, line {table.lines[row]}: {column} has no file name. Fill it in or drop it."
            )
    return {row: table.values[column][row] for name, column in kept.items() for row in series[name]}


def _series(table: Table, rows: list[int], producer: str | None) -> dict[str, list[int]]:
    """ParaView gives each extract a row, with its producer, and fills only the FILE_ column of its type."""
    filled = {row: [column for column in table.file_columns if table.cells[column][row]] for row in rows}
    one_file_each = all(len(columns) == 1 for columns in filled.values())
    series: dict[str, list[int]] = {}
    for row in rows:
        name = table.cells[producer][row] if producer else filled[row][0] if one_file_each else ""
        series.setdefault(name, []).append(row)
    return series


def _best_column(table: Table, rows: list[int]) -> tuple[int, str]:
    """The file column most likely to hold the rows' fields, after its rank: meshes 0, pictures 1, the rest 2."""
    ranked = []
    for column in table.file_columns:
        for name in [table.values[column][row] for row in rows if table.values[column][row]][:1]:
            suffix = Path(name).suffix.lower()
            ranked.append((2 if suffix in _NO_FIELDS else int(suffix in _PICTURES), column))
    return min(ranked, key=lambda entry: entry[0])


def _sorted_by(table: Table, rows: list[int], column: str, names: dict[int, str]) -> list[int]:
    numbers, values = table.numbers(column), table.values[column]
    odd = [row for row in rows if numbers[row] is None]
    if len(odd) == len(rows) and all(values[row] for row in rows):
        return sorted(rows, key=lambda row: natural_key(values[row]))
    if odd:
        raise InputError(
            f"{table.path} gives no {column} for {names[odd[0]]}, but {values[odd[0]]!r}. "
            "To order by a column, fill it with numbers only or names only."
        )
    return sorted(rows, key=lambda row: numbers[row] or 0)


def _locate(folder: Path, relative: str) -> Path | None:
    """The file as named, or else the only one whose name differs just in case, as Windows would find it."""
    path = folder
    for part in Path(relative).parts:
        if (path / part).exists():
            path /= part
            continue
        alike = [child for child in path.iterdir() if folded(child.name) == folded(part)] if path.is_dir() else []
        if len(alike) != 1:
            return None
        path = alike[0]
    return path
