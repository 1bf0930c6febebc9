"""Takes any nesting of VTK data apart, and tells by content what each block is."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet

from ...errors import InputError
from ..arrays import field_data, numeric_names
from ..member import Block, empty_block

NODES, ARCS, SEGMENTATION, FIELD = "nodes", "arcs", "segmentation", "field"
#: Ends the path of a mesh whose pieces a .pvd lists.
LISTED = -1


def blocks_in(outer: Block) -> Iterator[Block]:
    """The data sets inside a block, in order. Each inherits the field data around it; `outer`'s overrides all."""
    for block in _walk(outer._replace(fields={})):
        yield block._replace(fields={**block.fields, **outer.fields})


def as_pieces(blocks: list[Block], whole: tuple[int, ...]) -> list[Block]:
    """Marked as the pieces of one mesh, unless some are TTK's."""
    if any(not is_empty(block.data) and role_of(block.data, block.place) != FIELD for block in blocks):
        return blocks
    return [block._replace(whole=whole) for block in blocks]


def as_parts(blocks: list[Block]) -> list[Block]:
    """The same for the entries of one time step of a .pvd, which Blocks can declare members."""
    return as_pieces(blocks, (blocks[0].path[0], LISTED))


def is_empty(data: Any) -> bool:
    return data is None or (data.IsA("vtkDataSet") and not data.GetNumberOfPoints())


def _walk(block: Block) -> list[Block]:
    data = block.data
    block = block._replace(fields={**block.fields, **(field_data(data) if data is not None else {})})
    children = _children(data)
    if children is None:
        return [block]
    are_pieces, found = data.IsA("vtkPartitionedDataSet"), []
    for index, (child, name) in enumerate(children):
        inner = block._replace(data=child, path=(*block.path, index), names=(*block.names, *filter(None, [name])))
        if not are_pieces or child is None or len(children) > 1:
            inner = inner._replace(place=f"{block.place}, block {index}" + (f" ({name!r})" if name else ""))
        found += _walk(inner if are_pieces else inner._replace(levels=(*block.levels, name or str(index))))
    return as_pieces(found, block.path) if are_pieces else found


def _children(data: Any) -> list[tuple[Any, str]] | None:
    if data is None or _is_adaptive(data):
        return None
    if data.IsA("vtkPartitionedDataSet"):
        return [(data.GetPartitionAsDataObject(k), "") for k in range(data.GetNumberOfPartitions())] or [(None, "")]
    if data.IsA("vtkMultiBlockDataSet"):
        children = [data.GetBlock(index) for index in range(data.GetNumberOfBlocks())]
    elif data.IsA("vtkPartitionedDataSetCollection"):
        children = [data.GetPartitionedDataSet(index) for index in range(data.GetNumberOfPartitionedDataSets())]
    else:
        return None
    key = vtkCompositeDataSet.NAME()
    return [
        (child, data.GetMetaData(index).Get(key) or "" if data.HasMetaData(index) else "")
        for index, child in enumerate(children)
    ]


def _is_adaptive(data: Any) -> bool:
    return any(map(data.IsA, ("vtkUniformGridAMR", "vtkAMRDataObject", "vtkHyperTreeGrid")))


def without_unused_ports(blocks: list[Block]) -> list[Block]:
    """With its segmentation switched off, TTK still gives an empty mesh per tree. Other empty blocks stay."""
    empty = [b.data is not None and is_empty(b.data) for b in blocks]
    if not blocks or 3 * sum(empty) != len(blocks):
        return blocks
    roles = ["" if unused else role_of(block.data, block.place) for block, unused in zip(blocks, empty)]
    count = sum(empty)
    by_role, by_member = [role for role in roles[::count] for _ in range(count)], roles[:3] * count
    if roles in (by_role, by_member) and set(roles) == {NODES, ARCS, ""}:
        return [block for block, unused in zip(blocks, empty) if not unused]
    return blocks


def role_of(data: Any, place: str) -> str:
    """NODES, ARCS, SEGMENTATION or FIELD. Anything else is refused."""

    def refuse(problem: str) -> InputError:
        return InputError(f"{place[0].upper()}{place[1:]} {problem}")

    if data is not None and _is_adaptive(data):
        raise refuse("is adaptively refined, and its levels overlap. Pass it through Resample To Image first.")
    if data is not None and not data.IsA("vtkDataSet"):
        raise refuse(f"is a {data.GetClassName()}. Give TTK's merge trees, or a scalar field on a mesh.")
    if is_empty(data):
        raise empty_block(place)
    points, cells = set(numeric_names(data.GetPointData())), set(numeric_names(data.GetCellData()))
    if "PairIdentifier" in cells or {"PairType", "Persistence"} <= cells:
        raise refuse("is a persistence diagram, which has no tree in it. Give TTK's merge tree, or the field.")
    if data.GetMaxCellSize() <= 2 and data.IsA("vtkPointSet"):
        if cells & {"upNodeId", "downNodeId"} or {"Scalar", "ttkMaskScalarField"} <= points:
            return ARCS
        if points & {"NodeId", "CriticalType"} or {"Scalar", "VertexId"} <= points:
            return NODES
    return SEGMENTATION if "SegmentationId" in points else FIELD
