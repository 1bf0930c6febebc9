"""Reads and writes VTK files, turning the messages that VTK would merely print into errors."""

from __future__ import annotations

import contextlib
import html
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from vtkmodules import vtkIOXML
from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkIOLegacy import vtkGenericDataObjectReader

from ...errors import InputError
from .paths import listed_files

_XML_TYPES = {
    "vti": "ImageData",
    "vtp": "PolyData",
    "vtr": "RectilinearGrid",
    "vts": "StructuredGrid",
    "vtu": "UnstructuredGrid",
}
_READERS = {
    **{f".{suffix}": f"vtkXML{kind}Reader" for suffix, kind in _XML_TYPES.items()},
    **{f".p{suffix}": f"vtkXMLP{kind}Reader" for suffix, kind in _XML_TYPES.items()},
    ".vtm": "vtkXMLMultiBlockDataReader",
    ".vtpc": "vtkXMLPartitionedDataSetCollectionReader",
    ".vtpd": "vtkXMLPartitionedDataSetReader",
}
_LEGACY_HEADER = re.compile(
    rb"^(?:(?:POINT|CELL)_DATA (?P<tuples>\d+)"
    rb"|(?P<kind>SCALARS|VECTORS|NORMALS) \S+ \w+(?: (?P<width>\d))?(?:\s+LOOKUP_TABLE \S+)?"
    rb"|[a-z_]\S* (?P<columns>\d+) (?P<rows>\d+) (?:float|double|\w*(?:int|char|short|long|idtype)\w*))[ \r]*$",
    re.MULTILINE | re.IGNORECASE,
)


def read_vtk(path: Path) -> Any:
    suffix = path.suffix.lower()
    if not path.is_file():
        raise InputError(f"{path} does not exist. Restore it, or drop it from the file that lists it.")
    if suffix not in _READERS and suffix != ".vtk":
        known = " ".join([*_READERS, ".vtk", ".pvd", ".npy", ".cdb"])
        raise InputError(f"{path} is of no type that can be read. Convert it to one of: {known}")
    if suffix == ".vtk":
        reader = vtkGenericDataObjectReader()
        for kind in "Scalars", "Vectors", "Fields", "Tensors":
            getattr(reader, f"ReadAll{kind}On")()
    else:
        reader = getattr(vtkIOXML, _READERS[suffix])()
    reader.SetFileName(str(path))
    with _complaints() as complaints:
        reader.Update()
    if suffix == ".vtk" and _text_ends_early(path):
        complaints.append("its last array ends early")
    if complaints:
        for piece in listed_files(path):
            read_vtk(piece)  # VTK does not say which one is at fault
        raise InputError(f"{path} is truncated, damaged or incomplete ({complaints[0]}). Copy or write it again.")
    return reader.GetOutputDataObject(0)


def write_vtk(data: Any, stem: Path) -> Path:
    """Write a dataset or table to `stem` plus the suffix of its type, which is returned."""
    kind = next((kind for kind in (*_XML_TYPES.values(), "Table") if data.IsA(f"vtk{kind}")), None)
    if kind is None:
        raise InputError(f"A {data.GetClassName()} cannot be written. Convert it to an unstructured grid.")
    writer = getattr(vtkIOXML, f"vtkXML{kind}Writer")()
    path = stem.with_name(f"{stem.name}.{writer.GetDefaultFileExtension()}")
    writer.SetFileName(str(path))
    writer.SetInputData(_with_escaped_names(data))
    writer.SetDataModeToBinary()  # some ParaView builds cannot parse appended data
    with _complaints() as complaints:
        written = writer.Write()
    if complaints or not written:
        raise OSError(f"{path} could not be written ({'; '.join(complaints[:1])}).")
    return path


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


def _with_escaped_names(data: Any) -> Any:
    """VTK writes the names of arrays into XML as they are."""

    def awkward(holder: Any) -> list[Any]:
        kinds = (holder.GetAttributesAsFieldData(kind) for kind in range(holder.NUMBER_OF_ATTRIBUTE_TYPES))
        arrays = [group.GetAbstractArray(k) for group in filter(None, kinds) for k in range(group.GetNumberOfArrays())]
        return [array for array in arrays if re.search(r'[<>&"]', array.GetName() or "")]

    if not awkward(data):
        return data
    copy = data.NewInstance()
    copy.DeepCopy(data)
    for array in awkward(copy):
        array.SetName(html.escape(array.GetName()))
    return copy


@contextlib.contextmanager
def _complaints() -> Iterator[list[str]]:
    """Collects what VTK reports as going wrong, instead of printing it."""
    previous, verbosity = vtkOutputWindow.GetInstance(), vtkLogger.GetCurrentVerbosityCutoff()
    window = vtkStringOutputWindow()
    complaints: list[str] = []
    vtkOutputWindow.SetInstance(window)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        yield complaints
    finally:
        vtkLogger.SetStderrVerbosity(verbosity)
        vtkOutputWindow.SetInstance(previous)
    output = window.GetOutput()
    text = output.decode(errors="replace") if isinstance(output, bytes) else output
    for message in re.split(r"\n\s*\n", text.strip()):
        # The legacy reader only warns about data that ends early.
        if re.search(r"error|unexpected|premature", message, re.IGNORECASE):
            line = message.splitlines()[min(1, message.count("\n"))]
            complaints.append(re.sub(r"^\w+ \((0x)?\w+\): ", "", line).strip(" ."))
