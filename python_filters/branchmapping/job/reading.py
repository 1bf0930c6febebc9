"""`bm.read`: trees from files, arrays and VTK objects."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ..errors import require_choice
from ..fields.field_trees import reduced
from ..trees.merge_tree import TREE_TYPES, MergeTree
from .options import Options
from .series import Series
from .sources import steps_of


def read(
    path_or_paths: Any,
    array: str | None = None,
    tree_type: str | None = None,
    persistence_threshold: float = 0.0,
    *,
    saddle_merge_threshold: float = 0.0,
    component: int | None = None,
    where: Mapping[str, Any] | None = None,
    order_by: str | Sequence[str] | None = None,
) -> list[MergeTree]:
    """The merge trees in TTK's output, or those of scalar fields. docs/inputs.md lists all forms.

    Parameters
    ----------
    path_or_paths
        A file, glob, Cinema database, NumPy array or VTK object, or a list of those. Globs, and lists
        of files in plain alphabetical order (as from a shell), are put in natural order: t2 before t10.
    array : str
        The field's point or cell array. By default the active scalars, or the only array.
    tree_type : "split" or "join"
        By default that of TTK's merge trees, and "split" for fields and contour trees.
    persistence_threshold, saddle_merge_threshold : float
        See `MergeTree`. With either, the trees hold only the nodes that remain.
    component : int
        Of a vector array. By default its magnitude.
    where, order_by
        For Cinema databases: the value or values to keep per column, and the columns to sort by.
    """
    if tree_type is not None:
        require_choice("tree_type", tree_type, TREE_TYPES)
    given: dict[str, Any] = {"scalar_array": array, "tree_type": tree_type, "component": component}
    options = Options(
        persistence_threshold=persistence_threshold,
        saddle_merge_threshold=saddle_merge_threshold,
        **{name: value for name, value in given.items() if value is not None},
    )
    steps = steps_of(path_or_paths, where, order_by)
    return Series(steps, options, keep=lambda tree: reduced(tree.simplified(*options.thresholds))).trees
