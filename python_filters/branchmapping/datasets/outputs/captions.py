"""What pictures call the members."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ...ensembles.member_table import member_table
from ...errors import InputError
from ...trees.merge_tree import MergeTree

_PLACEHOLDER = re.compile(r"#\d+|(block|timestep|partition|member)[ _]?\d+", re.IGNORECASE)
ANALYSIS_COLUMNS = ("Cluster", "ClusterOrder", "OutlierScore", "IsMedoid", "EmbeddingX", "EmbeddingY")
_LONGEST_VALUE = 16
_MATRIX_COLUMN = re.compile(r"Tree\d+")


def member_captions(trees: Sequence[MergeTree], column: str = "") -> list[str]:
    return captions(member_table(trees, None, {}), column)


def captions(table: Mapping[str, np.ndarray], column: str = "") -> list[str]:
    """From a column of the members' table. By default their names, or if those say nothing, what tells them apart.

    >>> captions({"Name": np.array(["#0", "#1"]), "time": np.array([4.0, 4.0]), "sim": np.array([2.0, 7.0])})
    ['sim=2', 'sim=7']
    """
    if column:
        values = _texts(column_of(table, column))
        return values if column == "Name" else [f"{column}={value}" for value in values]
    count = len(next(iter(table.values())))
    names = _texts(table["Name"]) if "Name" in table else [f"#{index}" for index in range(count)]
    if all(map(_PLACEHOLDER.fullmatch, names)):
        for name in filter(lambda name: name not in ("Name", "treeID", *ANALYSIS_COLUMNS), _choices(table)):
            values = _texts(table[name])
            if len(set(values)) == count and max(map(len, values)) <= _LONGEST_VALUE:
                return captions(table, name)
    return names


def column_of(table: Mapping[str, np.ndarray], column: str) -> np.ndarray:
    if column not in _choices(table):
        raise InputError(f"The members have no column {column!r}. Choose one of: {', '.join(_choices(table))}.")
    return table[column]


def _choices(table: Mapping[str, np.ndarray]) -> list[str]:
    return [name for name, values in table.items() if values.ndim == 1 and not _MATRIX_COLUMN.fullmatch(name)]


def _texts(values: np.ndarray) -> list[str]:
    return [f"{value:.6g}" if isinstance(value, float) else str(value) for value in values.tolist()]
