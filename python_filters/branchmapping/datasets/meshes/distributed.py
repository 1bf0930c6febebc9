"""Makes blocks that lie on some MPI ranks known to all."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkCharArray
from vtkmodules.vtkParallelCore import vtkCommunicator

from ...errors import InputError
from ...runtime.ranks import Communicator, together
from ..arrays import numeric_names, to_numpy
from .blocks import Block

_CURE = "Feed the filter from a reader, with no filter between that distributes data, or use one process."


def on_every_rank(blocks: list[Block], comm: Communicator) -> list[Block]:
    """Every rank's blocks, completed from the others'. A mesh that is split across ranks is refused."""
    if comm.size == 1:
        return blocks
    views = together(comm, lambda: [(block._replace(data=None), _signature(block.data)) for block in blocks])
    holders = {rank: view for rank, view in enumerate(views) if any(signature for _, signature in view)}
    if not holders:
        return [block for block, _ in views[0]]
    if len({len(view) for view in holders.values()}) > 1:
        raise InputError(f"The MPI ranks hold different numbers of blocks. {_CURE}")
    whole = []
    for index, entries in enumerate(zip(*holders.values())):
        held = {rank: entry for rank, entry in zip(holders, entries) if entry[1]}
        if len({signature for _, signature in held.values()}) > 1:
            raise InputError(f"The mesh of {entries[0][0].place} is split across MPI ranks. {_CURE}")
        data = blocks[index].data if comm.rank in held else None
        if 0 < len(held) < comm.size:
            sent = comm.allgather(_pack(data) if comm.rank == min(held) else None)[min(held)]
            data = data if comm.rank in held else _unpack(sent)
        whole.append((held[min(held)] if held else entries[0])[0]._replace(data=data))
    return whole


def _signature(data: Any) -> str:
    """Empty for no data."""
    if data is None or not data.IsA("vtkDataSet"):
        return "" if data is None else data.GetClassName()
    if not data.GetNumberOfPoints():
        return ""
    ranges = [
        a.GetArray(name).GetRange() for a in (data.GetPointData(), data.GetCellData()) for name in numeric_names(a)
    ]
    return repr((data.GetNumberOfPoints(), data.GetNumberOfCells(), data.GetBounds(), ranges))


def _pack(data: Any) -> bytes:
    buffer = vtkCharArray()
    vtkCommunicator.MarshalDataObject(data, buffer)
    return to_numpy(buffer).tobytes()


def _unpack(packed: bytes) -> Any:
    buffer = vtkCharArray()
    buffer.SetNumberOfTuples(len(packed))
    np.frombuffer(buffer, np.uint8)[:] = np.frombuffer(packed, np.uint8)
    return vtkCommunicator.UnMarshalDataObject(buffer)
