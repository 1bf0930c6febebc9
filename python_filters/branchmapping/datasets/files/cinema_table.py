"""Reads the table of a Cinema database, in the forms in which ParaView and spreadsheets save it."""

from __future__ import annotations

import codecs
import csv
import functools
import io
import re
import unicodedata
import warnings
from pathlib import Path
from typing import Any

from ...errors import BranchMappingWarning, InputError

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_FRACTION_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?\d{1,3}([,.' \N{RIGHT SINGLE QUOTATION MARK}])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_FILE_COLUMN = re.compile(r"file(_\w*|\d*)", re.IGNORECASE)
_OTHER_MARK = {".": ",", ",": "."}


class Table:
    """A data.csv by column: `cells` as they are written, and `values` as numbers where a column holds only those."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.delimiter, header, body = _split(path)
        self.lines = [line for line, _ in body]
        self.cells = {name: [cells[index] for _, cells in body] for index, name in enumerate(header) if name}
        named = sorted(filter(_FILE_COLUMN.fullmatch, self.cells), key=len)
        #: The shortest name first. A column such as file_size holds no files.
        self.file_columns = [name for name in named if not _all_numbers(self.cells[name])] or named[:1]
        for line, cells in body:
            if any(cells[len(header) :]) or not any(cells[header.index(name)] for name in self.file_columns):
                raise InputError(
                    f"{path}, line {line}: {self.delimiter.join(cells)!r} has no file name or too many cells. "
                    "Remove the line, or quote the cells that hold the separator."
                )
        self.values = {name: self._typed(name) for name in self.cells}

    def find(self, name: str) -> str | None:
        """The column's name as the table spells it."""
        return next((column for column in self.cells if folded(column) == folded(name)), None)

    def column(self, name: str) -> str:
        """As `find`, for a column that must be there."""
        found = self.find(name)
        if found is None:
            raise InputError(f"{self.path} has no column {name!r}. Choose one of: {', '.join(self.cells)}.")
        return found

    def numbers(self, column: str) -> list[float | None]:
        """The number in each cell that holds one."""
        plain = [_plain_number(cell) for cell in self.cells[column]]
        for mark in ".,":
            unclear = [cell for cell in plain if mark in cell and _FRACTION_OR_THOUSANDS.fullmatch(cell)]
            if unclear and self._marks_thousands(column, mark, unclear):
                plain = [cell.replace(mark, "") if _FRACTION_OR_THOUSANDS.fullmatch(cell) else cell for cell in plain]
        whole = all(cell.lstrip("+-").isdecimal() for cell in plain if cell)
        return [int(cell) if whole and cell else number_in(cell) for cell in plain]

    def has_decimal_commas(self, column: str) -> bool:
        return any("," in cell and _NUMBER.fullmatch(cell) for cell in map(_plain_number, self.cells[column]))

    def _typed(self, column: str) -> list[Any]:
        if column in self.file_columns:
            return [cell.replace("\\", "/") for cell in self.cells[column]]
        if not _all_numbers(self.cells[column]):
            return self.cells[column]
        return ["" if number is None else number for number in self.numbers(column)]

    def _marks_thousands(self, column: str, mark: str, unclear: list[str]) -> bool:
        """What the mark in numbers such as 1.205 means, by the other numbers of the column, or else of the table."""
        cells = self.cells[column]
        if mark in _decimal_marks(cells):
            return False
        if any(_grouping_mark(cell) == mark for cell in cells):
            return True
        if self._all_decimal_marks == {mark} and (mark, self.delimiter) != (",", ","):
            return False
        doubt = f"{self.path}: {unclear[0]!r} in the column {column} may be a fraction or thousands"
        cure = f"Write it as {unclear[0]}0 or as {unclear[0].replace(mark, '')}, and its like too."
        is_usual = (mark == ",") == (self.delimiter == ";")
        # Whoever writes 1.200 as a fraction writes 950.000 beside it, not 950.
        is_uniform = len(unclear) == sum(bool(_plain_number(cell)) for cell in cells)
        if _OTHER_MARK[mark] in self._all_decimal_marks or not (is_usual or (is_uniform and self.delimiter != ",")):
            raise InputError(f"{doubt}. {cure}")
        if not is_usual:
            warnings.warn(f"{doubt}, and is read as a fraction. {cure}", BranchMappingWarning, stacklevel=2)
        return False

    @functools.cached_property
    def _all_decimal_marks(self) -> set[str]:
        cells = [cell for column in self.cells.values() for cell in column]
        return _decimal_marks(cells) | {_OTHER_MARK[mark] for mark in map(_grouping_mark, cells) if mark in _OTHER_MARK}


def number_in(text: str) -> float | None:
    """With a decimal point or comma."""
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def folded(text: str) -> str:
    """Equal for names that differ only in letter case, or in how their accents are stored."""
    return unicodedata.normalize("NFC", text).casefold().strip()


def _split(table: Path) -> tuple[str, list[str], list[tuple[int, list[str]]]]:
    """The separator, the header, and the rows below it with their line numbers."""
    text = _decode(table).replace("\0", "")  # the padding of fixed-width writers
    readings = ((delimiter, _rows(text, delimiter, table)) for delimiter in ",;\t|")
    headed = [
        (len(cells), delimiter, lines[index:])
        for delimiter, lines in readings
        for index, (_, cells) in enumerate(lines[:20])
        if any(map(_FILE_COLUMN.fullmatch, cells))
    ]
    if not headed:
        raise InputError(f"{table} has no column FILE. Name the column of the data files so.")
    _, delimiter, ((_, header), *body) = max(headed, key=lambda reading: reading[0])
    while not header[-1]:
        header.pop()
    named = [name.casefold() for name in header if name]
    if len(set(named)) < len(named):
        raise InputError(f"{table} has two columns of one name. Rename one.")
    body = [(line, cells + [""] * (len(header) - len(cells))) for line, cells in body if cells[: len(header)] != header]
    if not body:
        raise InputError(f"{table} lists no files. Add a row per member.")
    return delimiter, header, body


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


def _all_numbers(cells: list[str]) -> bool:
    filled = list(filter(None, map(_plain_number, cells)))
    return bool(filled) and all(map(_NUMBER.fullmatch, filled))


def _decimal_marks(cells: list[str]) -> set[str]:
    """Those that cannot be anything else."""
    clear = (cell for cell in cells if not _FRACTION_OR_THOUSANDS.fullmatch(_normal(cell)))
    return {mark for cell in map(_plain_number, clear) if _NUMBER.fullmatch(cell) for mark in ".," if mark in cell}


def _grouping_mark(cell: str) -> str:
    """What groups the digits, where that is unmistakable."""
    grouped = _GROUPED.fullmatch(_normal(cell))
    return grouped[1] if grouped and (grouped[1] not in ".," or grouped[2] or grouped[3]) else ""


def _plain_number(cell: str) -> str:
    """Without unmistakable grouping; empty for the words that mean no value."""
    return "" if cell.casefold() in ("nan", "n/a", "#n/a") else _normal(cell).replace(_grouping_mark(cell), "")


def _normal(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-")
