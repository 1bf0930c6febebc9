"""Reads the steps of a series of grids itself, where the input is a bare reader that would take far longer.

It does so only after it has read the reader's present step, and found the same data.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ..datasets.arrays import field_data, numeric_names, to_numpy
from ..datasets.files.collections import listed_steps
from ..datasets.files.vtk_files import read_quickly
from .producers import file_of


class Shortcut:
    """`present` is what the chain of algorithms has delivered for the step `step` of `times`."""

    def __init__(self, chain: list[Any], times: np.ndarray, step: int, present: Any) -> None:
        is_grid = present is not None and (present.IsA("vtkImageData") or present.IsA("vtkRectilinearGrid"))
        self._files = _files(chain[0], times) if is_grid and len(chain) == 1 else []
        if self._files:
            self._extent, self._reader = present.GetExtent(), _selecting(chain[0])
            own = self.read(step)
            self._files = self._files if own is not None and _are_alike(own, present) else []

    def read(self, step: int) -> Any:
        """None if the reader must."""
        grid = read_quickly(self._files[step]) if self._files else None
        if grid is None or grid.GetExtent() != self._extent:
            return None
        for data, kind in (grid.GetPointData(), "Point"), (grid.GetCellData(), "Cell"):
            selection = getattr(self._reader, f"Get{kind}DataArraySelection")()
            for name in numeric_names(data):
                if not selection.ArrayExists(name):
                    return None
                if not selection.ArrayIsEnabled(name):
                    data.RemoveArray(name)
        return grid


def _selecting(reader: Any) -> Any:
    return reader.GetReader() if reader.IsA("vtkFileSeriesReader") else reader


def _files(reader: Any, times: np.ndarray) -> list[Path]:
    """The one file of each step, if that is plain to see."""
    collection = file_of(reader)
    if reader.IsA("vtkPVDReader") and collection:
        steps = listed_steps(collection)
        if [step.time for step in steps] == times.tolist() and all(len(step.files) == 1 for step in steps):
            return [step.files[0] for step in steps]
    if reader.IsA("vtkFileSeriesReader") and reader.GetReader().IsA("vtkXMLReader"):
        count = reader.GetNumberOfFileNames()
        if times.tolist() == list(range(count)) and not _has_own_time(reader):
            return [Path(reader.GetFileName(index)) for index in range(count)]
    return []


def _has_own_time(reader: Any) -> bool:
    """Then the files need not be in the order of their times."""
    return bool(reader.GetReader().GetNumberOfTimeDataArrays() or reader.GetUseMetaFile())


def _are_alike(one: Any, other: Any) -> bool:
    if (one.GetClassName(), one.GetBounds(), field_data(one)) != (
        other.GetClassName(),
        other.GetBounds(),
        field_data(other),
    ):
        return False
    return _contents(one) == _contents(other)


def _contents(grid: Any) -> list[Any]:
    return [
        (name, to_numpy(data.GetArray(name)).tobytes(), data.IsArrayAnAttribute(index))
        for data in (grid.GetPointData(), grid.GetCellData())
        for index, name in enumerate(numeric_names(data))
    ]
