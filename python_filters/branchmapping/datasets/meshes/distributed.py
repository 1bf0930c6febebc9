"""Makes the blocks and pieces that lie on some MPI ranks known to all."""

from __future__ import annotations

import hashlib
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkCharArray
from vtkmodules.vtkParallelCore import vtkCommunicator

from ...runtime.ranks import Communicator, together
from ..arrays import find, numeric_names, to_numpy
from ..member import Block
from .blocks import as_pieces, is_empty


def on_every_rank(blocks: list[Block], comm: Communicator) -> list[Block]:
    """Every rank's blocks, completed from the others'. Where ranks hold different data, each holds a piece."""
    if comm.size == 1:
        return blocks
    views = together(comm, lambda: [(block._replace(data=None), _signature(block.data)) for block in blocks])
    # By path and content: the block, the ranks that hold it, and its place in this rank's list.
    found: dict[tuple[tuple[int, ...], str], tuple[Block, dict[int, int]]] = {}
    for rank, view in enumerate(views):
        for index, (block, signature) in enumerate(view):
            found.setdefault((block.path, signature), (block, {}))[1][rank] = index
    filled = {path[:length] for path, signature in found if signature for length in range(len(path) + 1)}

    by_path: dict[tuple[int, ...], list[Block]] = {}
    for (path, signature), (block, holders) in sorted(found.items(), key=lambda entry: entry[0][0]):
        if not signature and (path in filled or path in by_path):
            continue
        data = blocks[holders[comm.rank]].data if comm.rank in holders else None
        if len(holders) < comm.size:
            sent = comm.allgather(_pack(data) if comm.rank == min(holders) else None)[min(holders)]
            data = data if comm.rank in holders else _unpack(sent)
        by_path.setdefault(path, []).append(block._replace(data=data))
    return [
        block
        for path, pieces in by_path.items()
        for block in (as_pieces(pieces, path) if len(pieces) > 1 and pieces[0].whole is None else pieces)
    ]


def _signature(data: Any) -> str:
    """Empty for no data."""
    if is_empty(data) or not data.IsA("vtkDataSet"):
        return "" if is_empty(data) else data.GetClassName()
    digest = hashlib.sha1(repr((data.GetNumberOfPoints(), data.GetNumberOfCells(), data.GetBounds())).encode())
    for attributes in data.GetPointData(), data.GetCellData():
        for name in (name for name in numeric_names(attributes) if "ProcessId" not in name):
            digest.update(np.ascontiguousarray(find(attributes, name)).data)
    return digest.hexdigest()


def _pack(data: Any) -> Any:
    """VTK's own format for this keeps neither a grid's extent nor all digits of an image's place."""
    if data is None:
        return None
    buffer, settings = vtkCharArray(), {}
    vtkCommunicator.MarshalDataObject(data, buffer)
    if hasattr(data, "SetExtent"):
        settings["Extent"] = data.GetExtent()
    if data.IsA("vtkImageData"):
        direction = data.GetDirectionMatrix().GetData()
        settings.update(Origin=data.GetOrigin(), Spacing=data.GetSpacing(), DirectionMatrix=direction)
    return to_numpy(buffer).tobytes(), settings


def _unpack(packed: Any) -> Any:
    if packed is None:
        return None
    buffer = vtkCharArray()
    buffer.SetNumberOfTuples(len(packed[0]))
    np.frombuffer(buffer, np.uint8)[:] = np.frombuffer(packed[0], np.uint8)
    data = vtkCommunicator.UnMarshalDataObject(buffer)
    for name, value in packed[1].items():
        getattr(data, f"Set{name}")(value)
    return data
