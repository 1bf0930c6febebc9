"""Takes any nesting of VTK data apart, and tells by content what each block is."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet

from ...errors import InputError
from ..arrays import field_data, numeric_names
from ..member import Block
from .cells import merge_pieces

NODES, ARCS, SEGMENTATION, FIELD = "nodes", "arcs", "segmentation", "field"


def blocks_in(data: Any, place: str, source: str, fields: Mapping[str, Any]) -> Iterator[Block]:
    """The datasets inside `data`, in order. Each inherits the field data around it; `fields` override all."""
    for block in _walk(data, place, source, (), {}):
        yield block._replace(fields={**block.fields, **fields})


def _walk(data: Any, place: str, source: str, names: tuple[str, ...], fields: dict[str, Any]) -> Iterator[Block]:
    fields = {**fields, **(field_data(data) if data is not None else {})}
    children = _children(data)
    if children is None:
        yield Block(data, source, names, place, fields)
        return
    for index, (child, name) in enumerate(children):
        label = f"{place}, block {index}" + (f" ({name!r})" if name else "")
        if child is not None and data.IsA("vtkPartitionedDataSet") and len(children) == 1:
            label = place
        yield from _walk(child, label, source, (*names, name) if name else names, fields)


def _children(data: Any) -> list[tuple[Any, str]] | None:
    if data is None:
        return None
    if data.IsA("vtkPartitionedDataSet"):
        pieces = [data.GetPartitionAsDataObject(index) for index in range(data.GetNumberOfPartitions())]
        if _are_pieces_of_one_mesh(pieces):
            whole = merge_pieces([piece for piece in pieces if piece is not None])
            whole.GetFieldData().ShallowCopy(next(p for p in pieces if p is not None).GetFieldData())
            pieces = [whole]
        return [(piece, "") for piece in pieces or [None]]
    if data.IsA("vtkMultiBlockDataSet"):
        children = [data.GetBlock(index) for index in range(data.GetNumberOfBlocks())]
    elif data.IsA("vtkPartitionedDataSetCollection") and not data.IsA("vtkUniformGridAMR"):
        children = [data.GetPartitionedDataSet(index) for index in range(data.GetNumberOfPartitionedDataSets())]
    else:
        return None
    key = vtkCompositeDataSet.NAME()
    return [
        (child, data.GetMetaData(index).Get(key) or "" if data.HasMetaData(index) else "")
        for index, child in enumerate(children)
    ]


def _are_pieces_of_one_mesh(pieces: list[Any]) -> bool:
    """Partitions are parts of one mesh, unless they are trees, or lie on top of each other."""
    filled = [piece for piece in pieces if piece is not None and piece.IsA("vtkDataSet") and piece.GetNumberOfPoints()]
    if len(pieces) < 2 or not filled or any(role_of(piece, "A partition") != FIELD for piece in filled):
        return False
    return len({piece.GetBounds() for piece in filled}) == len(filled)


def without_unused_ports(blocks: list[Block]) -> list[Block]:
    """With its segmentation switched off, TTK still gives an empty mesh per tree. Other empty blocks stay."""
    empty = [b.data is not None and b.data.IsA("vtkDataSet") and not b.data.GetNumberOfPoints() for b in blocks]
    if not blocks or 3 * sum(empty) != len(blocks):
        return blocks
    roles = ["" if is_empty else role_of(block.data, block.place) for block, is_empty in zip(blocks, empty)]
    count = sum(empty)
    by_role, by_member = [role for role in roles[::count] for _ in range(count)], roles[:3] * count
    if roles in (by_role, by_member) and set(roles) == {NODES, ARCS, ""}:
        return [block for block, is_empty in zip(blocks, empty) if not is_empty]
    return blocks


def role_of(data: Any, place: str) -> str:
    """NODES, ARCS, SEGMENTATION or FIELD. Anything else is refused."""

    def refuse(problem: str) -> InputError:
        return InputError(f"{place[0].upper()}{place[1:]} {problem}")

    if data is not None and not data.IsA("vtkDataSet"):
        raise refuse(f"is a {data.GetClassName()}. Give TTK's merge trees, or a scalar field on a mesh.")
    if data is None or not data.GetNumberOfPoints():
        raise refuse("is empty. Check that its file is whole and its source has data, or remove it.")
    points, cells = set(numeric_names(data.GetPointData())), set(numeric_names(data.GetCellData()))
    if "PairIdentifier" in cells or {"PairType", "Persistence"} <= cells:
        raise refuse("is a persistence diagram, which has no tree in it. Give TTK's merge tree, or the field.")
    if data.GetMaxCellSize() <= 2 and data.IsA("vtkPointSet"):
        if cells & {"upNodeId", "downNodeId"} or {"Scalar", "ttkMaskScalarField"} <= points:
            return ARCS
        if points & {"NodeId", "CriticalType"} or {"Scalar", "VertexId"} <= points:
            return NODES
    return SEGMENTATION if "SegmentationId" in points else FIELD
