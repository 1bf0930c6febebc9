"""Files that know their time: NetCDF, Exodus and VTKHDF with several steps, and VTK's own with one."""

from __future__ import annotations

import importlib
import importlib.util
import re
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ...errors import InputError
from ...trees.members import TIME_FIELDS
from ..arrays import add_arrays, field_data, find, shallow_copy
from ..fill_values import marked_fill
from .formats import EXODUS, NETCDF, READERS, suffix_of
from .paths import listed_files
from .vtk_files import checked, damaged, new_reader, read_vtk

_HEAD_BYTES = 2**14
_TIME_ARRAY = re.compile(rf'(?:Name="|\n)({"|".join(TIME_FIELDS)})(?:"| 1 1 )'.encode())


def own_time(path: Path) -> float | None:
    """The time in a VTK file's field data. Only a file whose first lines mention one is opened."""
    with path.open("rb") as file:
        head = re.split(rb"<P?(?:Point|Cell)Data|\n(?:POINT|CELL)_DATA", file.read(_HEAD_BYTES))[0]
    names = sorted({name.decode() for name in _TIME_ARRAY.findall(head)}, key=TIME_FIELDS.index)
    if not names:
        return next((own_time(piece) for piece in listed_files(path)[:1] if piece.is_file()), None)
    reader = new_reader(path)
    if hasattr(reader, "SetActiveTimeDataArrayName"):
        reader.SetActiveTimeDataArrayName(names[0])
        with checked(path):
            times = _times(reader)
        if times:
            return times[0]
    time = field_data(read_vtk(path)).get(names[0])
    return float(time) if isinstance(time, (int, float)) else None


class TimedFile:
    """`times` are those of its steps, or [None]. A reader is open for one file at a time."""

    _last: tuple[TimedFile, Any] | None = None

    def __init__(self, path: Path, array: str | None) -> None:
        self.path, self._array, self._fills = path, array, np.empty(0)
        with checked(path):
            self.times: list[float | None] = list(_times(self._reader())) or [None]
        TimedFile._last = None

    def read(self, time: float | None) -> Any:
        with checked(self.path):
            reader = self._reader()
            succeeded = reader.GetExecutive().Update() if time is None else reader.UpdateTimeStep(time)
        if not succeeded:
            raise damaged(self.path, "its reader failed")
        data = reader.GetOutputDataObject(0).NewInstance()
        data.DeepCopy(reader.GetOutputDataObject(0))  # the reader fills the same arrays at the next step
        if time == self.times[-1]:
            TimedFile._last = None
        return self._with_marks(data) if len(self._fills) else data

    def _reader(self) -> Any:
        if TimedFile._last is None or TimedFile._last[0] is not self:
            reader, kind = new_reader(self.path), READERS[suffix_of(self.path)]
            if kind == NETCDF:
                self._choose_variable(reader)
            if kind == EXODUS:
                reader.SetScanForRelatedFiles(bool(re.search(r"\.\d+\.\d+$", self.path.name)))
            TimedFile._last = self, reader
        return TimedFile._last[1]

    def _choose_variable(self, reader: Any) -> None:
        """A NetCDF file holds variables on several grids, and the reader gives those of one."""
        reader.SphericalCoordinatesOff()
        if not reader.UpdateMetaData():
            return
        names = [reader.GetVariableArrayName(k) for k in range(reader.GetNumberOfVariableArrays())]
        grids = {name: reader.GetVariableDimensions().GetValue(k) for k, name in enumerate(names)}
        fields = [name for name in names if not name.endswith(("_bnds", "_bounds"))]
        fields = [name for name in fields if grids[name].count(",") == max(grids[n].count(",") for n in fields)]
        if self._array not in names and (self._array or len(fields) != 1):
            problem = f"has no variable {self._array!r}" if self._array else "has several variables"
            raise InputError(f"{self.path} {problem}. Choose one of: {', '.join(names)}.")
        self._array = self._array or fields[0]
        reader.SetDimensions(grids[self._array])
        for name in names:
            reader.SetVariableArrayStatus(name, int(name == self._array))
        if importlib.util.find_spec("netCDF4"):
            self._fills = _netcdf_fills(self.path, self._array)
        else:
            reader.ReplaceFillValueWithNanOn()

    def _with_marks(self, data: Any) -> Any:
        values = find(data.GetPointData(), str(self._array))
        values = find(data.GetCellData(), str(self._array)) if values is None else values
        # Unpacking rounds, so name the value that it gave.
        present = [values[np.isclose(values, fill, rtol=1e-12, atol=0)][:1] for fill in self._fills]  # type: ignore[index,arg-type]
        marked = shallow_copy(data)
        add_arrays(marked.GetFieldData(), {"_FillValue": np.concatenate([self._fills, *present])})
        return marked


def _netcdf_fills(path: Path, variable: str) -> np.ndarray:
    """Unpacked like the data. VTK's reader knows only the _FillValue of floating-point variables."""
    with importlib.import_module("netCDF4").Dataset(path) as file:
        notes = vars(file[variable])
    fills = np.array(marked_fill(notes))
    return fills[np.isfinite(fills)] * float(notes.get("scale_factor", 1)) + float(notes.get("add_offset", 0))


def _times(reader: Any) -> list[float]:
    reader.UpdateInformation()
    return list(reader.GetOutputInformation(0).Get(Pipeline.TIME_STEPS()) or ())
