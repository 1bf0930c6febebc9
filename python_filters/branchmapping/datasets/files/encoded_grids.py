"""Reads .vti and .vtr files whose arrays are in base64, which VTK decodes three bytes at a time.

The standard library does it several times as fast, and lets other threads run. VTK still reads all but the point and
cell arrays. Whatever is unusual or damaged is left to it altogether.
"""

from __future__ import annotations

import binascii
import itertools
import zlib
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from vtkmodules import vtkIOXML
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes

from ..arrays import to_vtk
from .formats import XML_TYPES

SUFFIXES = (".vti", ".vtr")
_LEAST_BYTES = 100_000
_APPENDED = b'<AppendedData encoding="base64">'
_KNOWN = {"type", "Name", "NumberOfComponents", "format", "offset", "RangeMin", "RangeMax"}
_TYPES = {f"{kind}{bits}" for kind in ("Int", "UInt") for bits in (8, 16, 32, 64)} | {"Float32", "Float64"}
_ROLES = {vtkDataSetAttributes.GetAttributeTypeAsString(role): role for role in range(5)}  # Scalars to Tensors


class EncodedGrid:
    """Raises ValueError for a file that it does not take."""

    def __init__(self, path: Path) -> None:
        if path.suffix.lower() not in SUFFIXES or path.stat().st_size < _LEAST_BYTES:
            raise ValueError("It is no large grid.")
        with path.open("rb") as file:
            start = file.read(_LEAST_BYTES)
            if b'encoding="raw"' in start:
                raise ValueError("VTK reads this quickly.")
            head, _, self._appended = (start + file.read()).partition(_APPENDED)
        try:
            self._parse(head)
            kind = XML_TYPES[path.suffix.lower()[1:]]
            (piece,) = self._root.findall(f"{kind}/Piece")
            if piece.attrib["Extent"].split() != self._root.findall(kind)[0].attrib["WholeExtent"].split():
                raise ValueError("It is a part of a grid.")
            self._groups = [self._take_out(piece, tag) for tag in ("PointData", "CellData")]
        except (ElementTree.ParseError, LookupError, zlib.error) as error:
            raise ValueError("It is damaged.") from error
        self._reader = getattr(vtkIOXML, f"vtkXML{kind}Reader")()

    def data(self) -> Any:
        """VTK may complain meanwhile."""
        for element in self._root.iter("DataArray"):
            element.text = self._texts[int(element.text or "")].decode()
        text = ElementTree.tostring(self._root, "unicode")
        if self._appended and 'format="appended"' in text:
            text = text.removesuffix("</VTKFile>") + (_APPENDED + self._appended).decode()
        self._reader.ReadFromInputStringOn()
        self._reader.SetInputString(text)
        self._reader.Update()
        grid = self._reader.GetOutput()
        places = (grid.GetPointData(), grid.GetNumberOfPoints()), (grid.GetCellData(), grid.GetNumberOfCells())
        for (attributes, count), (arrays, roles) in zip(places, self._groups):
            for name, values in arrays.items():
                if len(values) != count:
                    raise ValueError("An array does not fit the grid.")
                attributes.AddArray(to_vtk(name, values))
            for role, name in roles.items():
                attributes.SetActiveAttribute(name, role)
        return grid

    def _parse(self, head: bytes) -> None:
        """With a number in place of each array's text, which would take the parser long."""
        parts, self._texts = head.split(b"<"), list[bytes]()
        for index, part in enumerate(parts):
            if part.startswith(b"DataArray"):
                tag, _, text = part.partition(b">")
                parts[index] = b"%s>%d" % (tag.rstrip(b"/"), len(self._texts)) + b"</DataArray>" * tag.endswith(b"/")
                self._texts.append(text)
        self._root = ElementTree.fromstring(b"<".join(parts) + b"</VTKFile>" * bool(self._appended))
        if self._appended and not self._appended[-100:].rstrip().endswith(b"</VTKFile>"):
            raise ValueError("It ends early.")
        self._word = np.dtype({"UInt32": "<u4", "UInt64": "<u8"}[self._root.get("header_type", "UInt32")])
        self._is_compressed = {None: False, "vtkZLibDataCompressor": True}[self._root.get("compressor")]
        if self._root.get("byte_order") != "LittleEndian":
            raise ValueError("It has the other byte order.")

    def _take_out(self, piece: ElementTree.Element, tag: str) -> tuple[dict[str, np.ndarray], dict[int, str]]:
        """The arrays, and the names of the active ones."""
        arrays, roles = {}, {}
        for group in piece.findall(tag):
            piece.remove(group)
            roles.update({_ROLES[role]: name for role, name in group.items()})
            arrays.update({element.attrib["Name"]: self._values(element) for element in group})
        return arrays, roles

    def _values(self, element: ElementTree.Element) -> np.ndarray:
        is_plain = set(element.attrib) <= _KNOWN and all(key.attrib["name"].startswith("L2_NORM") for key in element)
        if not is_plain or element.get("type") not in _TYPES or element.get("Name") in ("", "vtkGhostLevels"):
            raise ValueError("An array is unusual.")
        if element.get("format") == "binary":
            text = memoryview(self._texts[int(element.text or "")].lstrip())
        elif element.get("format") == "appended":
            text = memoryview(self._appended)[self._appended.index(b"_") + 1 + int(element.attrib["offset"]) :]
        else:
            raise ValueError("An array is not encoded.")
        values = np.frombuffer(self._unpacked(text), np.dtype(element.attrib["type"].lower()).newbyteorder("<"))
        return values.reshape(-1, int(element.get("NumberOfComponents") or 1))

    def _unpacked(self, text: memoryview) -> Any:
        """Plain data follows its size. Compressed blocks follow a header of their own, which ends with their sizes."""
        size = self._word.itemsize
        first = int(np.frombuffer(_decoded(text, size), self._word)[0])
        if not self._is_compressed:
            return _decoded(text, size + first)[size:]
        _, full, last, *sizes = np.frombuffer(_decoded(text, (3 + first) * size), self._word).tolist()
        blocks, ends = _decoded(text[_length((3 + first) * size) :], sum(sizes)), list(itertools.accumulate(sizes))
        data = b"".join([zlib.decompress(blocks[a:b], bufsize=min(full, 2**24)) for a, b in zip([0, *ends], ends)])
        if len(data) != full * (first - 1) + (last or full):
            raise ValueError("An array has the wrong size.")
        return data


def _length(count: int) -> int:
    """Of so many bytes in base64."""
    return -(-count // 3) * 4


def _decoded(text: memoryview, count: int) -> memoryview:
    data = binascii.a2b_base64(text[: _length(count)])
    if len(data) < count:
        raise ValueError("An array ends early.")
    return memoryview(data)[:count]
