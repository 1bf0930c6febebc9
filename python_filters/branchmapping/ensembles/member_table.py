"""The distance matrix as named columns, with the members' names and field data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..trees.members import member_names
from ..trees.merge_tree import MergeTree
from .clustering import SPLIT_COLUMNS


def member_table(
    trees: Sequence[MergeTree], matrix: np.ndarray | None, extra: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """TTK's columns Tree0, Tree1, ... and treeID; then Name, `extra`, the fields, and the best split."""
    digits = len(str(len(trees) - 1))
    columns = {f"Tree{index:0{digits}}": row for index, row in enumerate(() if matrix is None else matrix)}
    columns.update(treeID=np.arange(len(trees), dtype=np.int32), Name=np.array(member_names(trees)), **extra)
    for name in dict.fromkeys(name for tree in trees for name in tree.fields):
        label = name
        while label in columns or (label.startswith("Tree") and label[4:].isdigit()):
            label = f"Field {label}"
        columns[label] = _column([tree.fields.get(name) for tree in trees])
    last = {name: columns.pop(name) for name in SPLIT_COLUMNS if name in extra}
    return {**columns, **last}


def _column(values: list[Any]) -> np.ndarray:
    """Numbers with NaN for the missing ones, or else text with blanks."""
    given = [np.asarray(value) for value in values if value is not None]
    if all(value.dtype.kind in "iuf" and value.shape == given[0].shape for value in given):
        return np.array([np.full(given[0].shape, np.nan) if value is None else value for value in values])
    return np.array(["" if value is None else str(value) for value in values])
