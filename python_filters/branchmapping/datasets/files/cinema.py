"""The table of a Cinema database, in the forms in which spreadsheets save it."""

from __future__ import annotations

import codecs
import csv
import io
import math
import re
import unicodedata
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...errors import BranchMappingWarning, InputError
from .paths import natural_key

Row = dict[str, Any]

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")


def cinema_entries(folder: Path, where: Mapping[str, Any], order_by: Sequence[str]) -> list[tuple[Path, Row]]:
    """The chosen rows' files and columns, in the order of `order_by` or else of the table."""
    table = _locate(folder, "data.csv")
    if table is None:
        raise InputError(f"{folder} has no data.csv, so it is no Cinema database. Give files or a glob instead.")
    file_column, rows = _read_table(table)
    for name, wanted in where.items():
        column = _column(table, rows[0], name)
        choices = wanted if isinstance(wanted, (list, tuple, set, range)) else [wanted]
        present = ", ".join(dict.fromkeys(str(row[column]) for row in rows[:50]))
        rows = [row for row in rows if any(_same(row[column], choice) for choice in choices)]
        if not rows:
            raise InputError(f"{table} has no row with {column} = {wanted}. Choose among: {present}.")
    for name in reversed(order_by):
        column = _column(table, rows[0], name)
        rows = _sorted_by(table, rows, column, file_column)
    entries = []
    for row in rows:
        path = _locate(folder, row[file_column])
        if path is None:
            raise InputError(f"{table} lists {row[file_column]!r}, which does not exist. Restore it or drop the row.")
        entries.append((path, {column: value for column, value in row.items() if value != ""}))
    return entries


def _sorted_by(table: Path, rows: list[Row], column: str, file_column: str) -> list[Row]:
    odd = [row for row in rows if isinstance(row[column], str) and not _NUMBER.fullmatch(_plain_number(row[column]))]
    if len(odd) == len(rows) and all(row[column] for row in rows):
        return sorted(rows, key=lambda row: natural_key(row[column]))
    if odd:
        raise InputError(
            f"{table} gives no {column} for {odd[0][file_column]}, but {odd[0][column]!r}. "
            "To order by a column, fill it with numbers only or names only."
        )
    return sorted(rows, key=lambda row: float(_plain_number(str(row[column])).replace(",", ".")))


def _read_table(table: Path) -> tuple[str, list[Row]]:
    text = _decode(table)
    readings = ((delimiter, _rows(text, delimiter, table)) for delimiter in ",;\t|")
    headed = [
        (len(cells), delimiter, lines[index:])
        for delimiter, lines in readings
        for index, (_, cells) in enumerate(lines[:20])
        if any(re.fullmatch(r"file(_\w*|\d*)", cell, re.IGNORECASE) for cell in cells)
    ]
    if not headed:
        raise InputError(f"{table} has no column FILE. Name the column of the data files so.")
    _, delimiter, ((_, header), *body) = max(headed, key=lambda reading: reading[0])
    while not header[-1]:
        header.pop()
    named = [name.casefold() for name in header if name]
    if len(set(named)) < len(named):
        raise InputError(f"{table} has two columns of one name. Rename one.")
    file_column = min((name for name in header if name.casefold().startswith("file")), key=len)
    body = [(line, cells) for line, cells in body if cells[: len(header)] != header]
    if not body:
        raise InputError(f"{table} lists no files. Add a row per member.")
    for line, cells in body:
        cells += [""] * (len(header) - len(cells))
        if any(cells[len(header) :]) or not cells[header.index(file_column)]:
            raise InputError(
                f"{table}, line {line}: {delimiter.join(cells)!r} has no file name or too many cells. "
                "Remove the line, or quote the cells that hold the separator."
            )
    columns = {name: [cells[index] for _, cells in body] for index, name in enumerate(header) if name}
    for name, cells in columns.items():
        columns[name] = (
            [c.replace("\\", "/") for c in cells] if name == file_column else _typed(table, name, cells, delimiter)
        )
    return file_column, [dict(zip(columns, values)) for values in zip(*columns.values())]


def _decode(table: Path) -> str:
    raw = table.read_bytes()
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-32" if raw.startswith(codecs.BOM_UTF32_LE) else "utf-16"
    else:
        encoding = "utf-8-sig" if b"\0" not in raw[:2] else "utf-16-le" if raw[0] else "utf-16-be"
    try:
        return raw.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
    except UnicodeDecodeError:
        message = f"{table} is not UTF-8, and is read as Windows-1252. If accents look wrong, save it as UTF-8."
        warnings.warn(message, BranchMappingWarning, stacklevel=2)
        return raw.decode("cp1252", errors="replace")


def _rows(text: str, delimiter: str, table: Path) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        lines = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{table}, line {reader.line_num}: {error}. Save it again as CSV.") from error
    return [(line, cells) for line, cells in lines if any(cells)]


def _typed(table: Path, name: str, cells: list[str], delimiter: str) -> list[Any]:
    """Numbers if all that are filled in are numbers, or else the text."""
    plain = [_plain_number(cell) for cell in cells]
    filled = [cell for cell in plain if cell]
    if not filled or not all(_NUMBER.fullmatch(cell) for cell in filled):
        return cells
    marks = {mark for cell in filled for mark in ",." if mark in cell} | ({"."} if delimiter == "," else set())
    for mark in marks if len(marks) > 1 else ():
        marked = [cell for cell in filled if mark in cell]
        if marked and all(re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", cell) for cell in marked):
            raise InputError(
                f"{table}: {marked[0]!r} in the column {name} may be a fraction or thousands. "
                "Write numbers with a decimal point alone."
            )
    kind = int if all(cell.lstrip("+-").isdigit() for cell in filled) else float
    return [kind(cell.replace(",", ".")) if cell else "" for cell in plain]


def _plain_number(cell: str) -> str:
    """Without digit grouping, where that is unmistakable; empty for the words that mean no value."""
    cell = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-")
    grouped = re.fullmatch(r"[+-]?\d{1,3}([,.' ])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", cell)
    if grouped and (grouped[1] in "' " or grouped[2] or grouped[3]):
        return cell.replace(grouped[1], "")
    return "" if cell.casefold() in ("nan", "n/a", "#n/a") else cell


def _column(table: Path, row: Row, name: str) -> str:
    for column in row:
        if _folded(column) == _folded(name):
            return column
    raise InputError(f"{table} has no column {name!r}. Choose one of: {', '.join(row)}.")


def _same(value: Any, wanted: Any) -> bool:
    if isinstance(value, str) or not _NUMBER.fullmatch(str(wanted)):
        return _folded(str(value)) == _folded(str(wanted))
    return math.isclose(value, float(str(wanted).replace(",", ".")), rel_tol=1e-14)


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text).casefold().strip()


def _locate(folder: Path, relative: str) -> Path | None:
    """The file as named, or else the only one whose name differs just in case, as Windows would find it."""
    path = folder
    for part in Path(relative).parts:
        if (path / part).exists():
            path /= part
            continue
        alike = [child for child in path.iterdir() if _folded(child.name) == _folded(part)] if path.is_dir() else []
        if len(alike) != 1:
            return None
        path = alike[0]
    return path
