"""Which of VTK's readers takes which file. Knowing that needs no VTK."""

from __future__ import annotations

import re
from pathlib import Path

XML_TYPES = {
    "vti": "ImageData",
    "vtp": "PolyData",
    "vtr": "RectilinearGrid",
    "vts": "StructuredGrid",
    "vtu": "UnstructuredGrid",
}
NETCDF, EXODUS = ("vtkIONetCDF", "vtkNetCDFCFReader"), ("vtkIOIOSS", "vtkIOSSReader")
HDF, LEGACY = ("vtkIOHDF", "vtkHDFReader"), ("vtkIOLegacy", "vtkGenericDataObjectReader")
#: By suffix: the module and the class.
READERS = {
    **{f".{suffix}": ("vtkIOXML", f"vtkXML{kind}Reader") for suffix, kind in XML_TYPES.items()},
    **{f".p{suffix}": ("vtkIOXML", f"vtkXMLP{kind}Reader") for suffix, kind in XML_TYPES.items()},
    ".vtm": ("vtkIOXML", "vtkXMLMultiBlockDataReader"),
    ".vtpc": ("vtkIOXML", "vtkXMLPartitionedDataSetCollectionReader"),
    ".vtpd": ("vtkIOXML", "vtkXMLPartitionedDataSetReader"),
    ".vtk": LEGACY,
    **dict.fromkeys([".vtkhdf", ".hdf"], HDF),
    **dict.fromkeys([".nc", ".nc4", ".ncdf"], NETCDF),
    **dict.fromkeys([".e", ".ex2", ".exo", ".exii", ".g", ".gen"], EXODUS),
    **dict.fromkeys([".tif", ".tiff"], ("vtkIOImage", "vtkTIFFReader")),
    ".png": ("vtkIOImage", "vtkPNGReader"),
}
PARALLEL_GRIDS = (".pvti", ".pvtr", ".pvts")
ADAPTIVE = (".vth", ".vthb", ".htg", ".phtg")
#: What older VTK complains of in the empty meshes that it writes itself.
NO_POINTS = "No Points element"

_EXODUS_PIECE = re.compile(r"\.\d+\.(\d+)$")


def suffix_of(path: Path) -> str:
    """In lower case, and for a piece or a restart of Exodus, such as run.e-s002.4.0, that of the whole."""
    whole = Path(re.sub(r"-s\.?\d+$", "", _EXODUS_PIECE.sub("", path.name))).suffix.lower()
    return whole if READERS.get(whole) == EXODUS else path.suffix.lower()


def has_time_steps(path: Path) -> bool:
    """Whether files of its kind can hold several."""
    return READERS.get(suffix_of(path)) in (NETCDF, EXODUS, HDF)


def is_later_piece(path: Path) -> bool:
    """Whether it is read along with the first piece of an Exodus mesh."""
    piece = _EXODUS_PIECE.search(path.name)
    return bool(piece and READERS.get(suffix_of(path)) == EXODUS and int(piece[1]))
