"""Reads and writes VTK files, turning the messages that VTK would merely print into errors."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from vtkmodules import vtkIOXML
from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkIOLegacy import vtkGenericDataObjectReader

from ..errors import InputError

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


def read_vtk(path: Path) -> Any:
    suffix = path.suffix.lower()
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
    if complaints:
        raise InputError(f"{path} is truncated, damaged or incomplete (VTK: {complaints[0]}). Copy or write it again.")
    return reader.GetOutputDataObject(0)


def write_vtk(data: Any, stem: Path) -> Path:
    """Write a dataset or table to `stem` plus the suffix of its type, which is returned."""
    kind = next((kind for kind in (*_XML_TYPES.values(), "Table") if data.IsA(f"vtk{kind}")), None)
    if kind is None:
        raise InputError(f"A {data.GetClassName()} cannot be written. Convert it to an unstructured grid.")
    writer = getattr(vtkIOXML, f"vtkXML{kind}Writer")()
    path = stem.with_name(f"{stem.name}.{writer.GetDefaultFileExtension()}")
    writer.SetFileName(str(path))
    writer.SetInputData(data)
    writer.SetDataModeToBinary()  # some ParaView builds cannot parse appended data
    with _complaints() as complaints:
        written = writer.Write()
    if complaints or not written:
        raise OSError(f"{path} could not be written ({'; '.join(complaints[:1])}).")
    return path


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
