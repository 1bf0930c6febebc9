"""Reads and writes VTK files, turning the messages that VTK would merely print into errors."""

from __future__ import annotations

import contextlib
import html
import importlib
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from vtkmodules import vtkIOXML
from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow

from ...errors import BranchMappingWarning, InputError
from ..meshes.joining.pieces import joined
from .encoded_grids import EncodedGrid
from .formats import ADAPTIVE, LEGACY, NO_POINTS, PARALLEL_GRIDS, READERS, XML_TYPES, suffix_of
from .paths import listed_files
from .truncation import ends_early


def read_vtk(path: Path) -> Any:
    if path.suffix.lower() in PARALLEL_GRIDS and path.is_file() and listed_files(path):
        # VTK's reader lets one piece's ghosts overwrite another's samples.
        with checked(path):
            new_reader(path).UpdateInformation()
        return _whole_grid(path)
    if (grid := read_quickly(path)) is not None:
        return grid
    reader = new_reader(path)
    with checked(path):
        reader.Update()
    return reader.GetOutputDataObject(0)


def read_quickly(path: Path) -> Any:
    """What VTK's reader would give, or None if only that can tell."""
    try:
        encoded = EncodedGrid(path)
        with _complaints() as complaints:
            grid = encoded.data()
    except (OSError, ValueError):
        return None
    return None if complaints else grid


def new_reader(path: Path) -> Any:
    suffix = suffix_of(path)
    if not path.is_file():
        raise InputError(f"{path} does not exist. Restore it, or drop it from the file that lists it.")
    if suffix in ADAPTIVE:
        raise InputError(f"{path} is adaptively refined. Pass it through Resample To Image in ParaView first.")
    if suffix not in READERS:
        known = " ".join([*READERS, ".pvd", ".series", ".npy", ".npz", ".cdb"])
        raise InputError(f"{path} is of no type that can be read. Convert it to one of: {known}")
    if ends_early(path):
        raise damaged(path, "it ends early")
    module, kind = READERS[suffix]
    try:
        reader = getattr(importlib.import_module(f"vtkmodules.{module}"), kind)()
    except ImportError as error:
        raise InputError(f"This VTK has no reader for {path}. Install a whole one: pip install vtk") from error
    for kind in ("Scalars", "Vectors", "Fields", "Tensors") if READERS[suffix] == LEGACY else ():
        getattr(reader, f"ReadAll{kind}On")()
    reader.SetFileName(str(path))
    return reader


@contextlib.contextmanager
def checked(path: Path) -> Iterator[None]:
    """Raises if VTK complains while the file is read."""
    with _complaints() as complaints:
        yield
    if any(NO_POINTS in complaint for complaint in complaints) and _is_written_empty(path):
        complaints = [complaint for complaint in complaints if NO_POINTS not in complaint]
    if complaints:
        for piece in listed_files(path):
            read_vtk(piece)  # VTK does not say which one is at fault
        raise damaged(path, complaints[0])


def _is_written_empty(path: Path) -> bool:
    pieces = listed_files(path)
    return any(map(_is_written_empty, pieces)) if pieces else b'NumberOfPoints="0"' in path.read_bytes()


def damaged(path: Path, sign: str) -> InputError:
    return InputError(f"{path} is truncated, damaged or incomplete ({sign}). Copy or write it again.")


def _whole_grid(path: Path) -> Any:
    pieces = [piece for piece in map(read_vtk, listed_files(path)) if piece.GetNumberOfPoints()]
    if not pieces:
        return read_vtk(listed_files(path)[0])
    whole, summary = joined(pieces, None), new_reader(path)
    if b"<FieldData" in path.read_bytes():
        with checked(path):
            summary.Update()
        whole.GetFieldData().PassData(summary.GetOutputDataObject(0).GetFieldData())
    return whole


def write_vtk(data: Any, stem: Path) -> Path:
    """Write a dataset or table to `stem` plus the suffix of its type, which is returned."""
    kind = next((kind for kind in (*XML_TYPES.values(), "Table") if data.IsA(f"vtk{kind}")), None)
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
        if "No NaN available" in message:
            warnings.warn(
                "VTK cannot leave out the fill value of an integer variable. To honour it: pip install netCDF4",
                BranchMappingWarning,
                stacklevel=2,
            )
        # The legacy reader only warns about data that ends early.
        if re.search(r"error|unexpected|premature", message, re.IGNORECASE):
            line = message.splitlines()[min(1, message.count("\n"))]
            complaints.append(re.sub(r"^\w+ \((0x)?\w+\): ", "", line).strip(" ."))
