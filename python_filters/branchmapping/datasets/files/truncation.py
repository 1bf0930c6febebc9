"""Finds the cut-off files on which VTK's readers crash, or make up the missing values without a word."""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

_LEGACY_HEADER = re.compile(
    rb"^(?:(?:POINT|CELL)_DATA (?P<tuples>\d+)"
    rb"|(?P<kind>SCALARS|VECTORS|NORMALS) \S+ \w+(?: (?P<width>\d))?(?:\s+LOOKUP_TABLE \S+)?"
    rb"|[a-z_]\S* (?P<columns>\d+) (?P<rows>\d+) (?:float|double|\w*(?:int|char|short|long|idtype)\w*))[ \r]*$",
    re.MULTILINE | re.IGNORECASE,
)
_NETCDF_SIZES = dict(enumerate([1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8], 1))
_TIFF_TYPES = {3: "u2", 4: "u4", 16: "u8"}
#: The tags of where the strips or tiles begin, and of their lengths.
_TIFF_DATA = ((273, 279), (324, 325))


def ends_early(path: Path) -> bool:
    size = path.stat().st_size
    with path.open("rb") as file:
        magic = file.read(4)
        try:
            if magic == b"\x89PNG":
                return b"IEND\xaeB`\x82" not in file.read()
            if magic[:3] == b"CDF":
                return size < _NetcdfHeader(file, magic[3]).data_end()
            if magic in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"):
                return size < _tiff_end(file, "<" if magic[0] == ord("I") else ">", b"+" in magic)
        except (struct.error, ValueError, KeyError, IndexError):
            return True
    return not size or (path.suffix.lower() == ".vtk" and _text_ends_early(path))


class _NetcdfHeader:
    """Of the classic formats 1, 2 and 5, which Exodus uses too."""

    def __init__(self, file: BinaryIO, version: int) -> None:
        self._file, self._count_format, self._offset_format = file, "q" if version == 5 else "i", "qi"[version == 1]

    def data_end(self) -> int:
        records = self._count()
        lengths = [self._count() for _ in self._named_list()]
        self._skip_attributes()
        fixed: list[tuple[int, int]] = []
        recorded: list[tuple[int, int]] = []
        for _ in self._named_list():
            shape = [lengths[self._count()] for _ in range(self._count())]
            self._skip_attributes()
            size = _NETCDF_SIZES[self._number("i")] * math.prod(filter(None, shape))
            self._count()
            (recorded if shape[:1] == [0] else fixed).append((self._number(self._offset_format), size))
        stride = sum(size + -size % 4 * (len(recorded) > 1) for _, size in recorded)
        ends = [begin + size + (records - 1) * stride for begin, size in recorded if records > 0]
        return max([0, *ends, *(begin + size for begin, size in fixed)])

    def _number(self, kind: str) -> int:
        return struct.unpack(f">{kind}", self._file.read(struct.calcsize(f">{kind}")))[0]  # type: ignore[no-any-return]

    def _count(self) -> int:
        return self._number(self._count_format)

    def _skip(self, size: int) -> None:
        self._file.seek(size + -size % 4, 1)

    def _named_list(self) -> Iterator[None]:
        self._number("i")
        for _ in range(self._count()):
            self._skip(self._count())
            yield

    def _skip_attributes(self) -> None:
        for _ in self._named_list():
            self._skip(_NETCDF_SIZES[self._number("i")] * self._count())


def _tiff_end(file: BinaryIO, order: str, is_big: bool) -> int:
    """Of the data of all its pages."""
    offset, count = (struct.Struct(order + kind) for kind in ("QQ" if is_big else "IH"))
    entry = struct.Struct(f"{order}HH{offset.format[1]}{offset.size}s")
    file.seek(offset.size)
    end, seen = 0, {0}
    while (page := offset.unpack(file.read(offset.size))[0]) not in seen:
        seen.add(page)
        file.seek(page)
        entries = [entry.unpack(file.read(entry.size)) for _ in range(count.unpack(file.read(count.size))[0])]
        after, lists = file.tell(), {}
        for tag, kind, length, value in (fields for fields in entries if fields[0] in sum(_TIFF_DATA, ())):
            dtype = np.dtype(order + _TIFF_TYPES[kind])
            if length * dtype.itemsize > offset.size:
                file.seek(offset.unpack(value)[0])
                value = file.read(length * dtype.itemsize)
            lists[tag] = np.frombuffer(value, dtype, length).astype(np.int64)
        end = max([end, *(int((lists[a] + lists[b]).max()) for a, b in _TIFF_DATA if a in lists and b in lists)])
        file.seek(after)
    return end


def _text_ends_early(path: Path) -> bool:
    """Newer VTK fills the rest of a cut-off ASCII array with whatever is in memory, and says nothing."""
    with path.open("rb") as file:
        if b"ASCII" not in [file.readline() for _ in range(3)][2].upper():
            return False
        text = file.read()
    tuples = expected = end = 0
    for header in _LEGACY_HEADER.finditer(text):
        tuples = int(header["tuples"] or tuples)
        if header["kind"]:
            expected = tuples * {b"VECTORS": 3, b"NORMALS": 3}.get(header["kind"].upper(), int(header["width"] or 1))
        else:
            expected = int(header["columns"] or 0) * int(header["rows"] or 0)
        end = header.end()
    return len(text[end:].split()) < expected
