"""`bm.read`: trees from files, arrays and VTK objects."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ..datasets.fill_values import parsed_fill
from ..errors import require_choice
from ..fields.field_trees import reduced
from ..fields.periodic import periodic_axes
from ..runtime.threads import thread_count
from ..trees.merge_tree import TREE_TYPES, MergeTree
from ..trees.thresholds import Thresholds
from .entries import Selection
from .options import Options
from .series import Series
from .sources import steps_of


def read(
    path_or_paths: Any,
    array: str | None = None,
    tree_type: str | None = None,
    persistence_threshold: float | str = 0.0,
    *,
    saddle_merge_threshold: float = 0.0,
    component: int | None = None,
    where: Mapping[str, Any] | None = None,
    order_by: str | Sequence[str] | None = None,
    periodic: str | None = None,
    fill_value: float | Sequence[float] | str | None = None,
    blocks: str = "auto",
    group_by: str | int | None = None,
    stacked: bool = False,
    absolute_threshold: float | None = None,
    series_threshold: float | None = None,
    max_features: int | None = None,
    threads: int | None = None,
) -> list[MergeTree]:
    """The merge trees in TTK's output, or those of scalar fields. docs/inputs.md lists all forms.

    Parameters
    ----------
    path_or_paths
        A file, glob, Cinema database, NumPy array, xarray object or VTK object, or a list of those. Globs, and
        lists of files in plain alphabetical order (as from a shell), are ordered by their times or numbers.
    array : str
        The field's array or variable. By default the active scalars, or the only array.
    tree_type : "split" or "join"
        By default that of TTK's merge trees, and "split" for fields and contour trees.
    persistence_threshold : float or "auto"
        In percent of each member's range. "auto" picks one level for all members, which each tree then
        has as its field "Threshold". With any threshold, the trees hold only the nodes that remain.
    absolute_threshold, series_threshold, max_features
        The same in the field's units; in percent of the range of all members; and by number.
    saddle_merge_threshold : float
        See `MergeTree`.
    component : int
        Of a vector array. By default its magnitude.
    where, order_by
        For Cinema databases: the value or values to keep per column, and the columns to sort by.
    periodic : str
        The axes along which the domain wraps around, such as "xy".
    fill_value : number, numbers or "auto"
        What marks missing samples, besides the file's own marking. "auto" takes an extreme that dwarfs the rest.
    blocks : "auto", "members" or "parts"
        Whether the blocks of an input are members, or one mesh. "auto" joins those that adjoin and agree.
    group_by : str or int
        The column, or the level of folders and blocks, that tells runs apart. It becomes the field "RunId".
    stacked : bool
        The first axis of an array counts the members.
    threads : int
        All cores by default.
    """
    if tree_type is not None:
        require_choice("tree_type", tree_type, TREE_TYPES)
    require_choice("blocks", blocks, ("auto", "members", "parts"))
    periodic_axes(periodic)
    fill = parsed_fill(fill_value)
    thresholds = Thresholds(
        persistence_threshold, saddle_merge_threshold, absolute_threshold, series_threshold, max_features
    )
    given: dict[str, Any] = {
        "scalar_array": array,
        "tree_type": tree_type,
        "component": component,
        "periodic": periodic,
    }
    options = Options(
        fill_value=fill if isinstance(fill, str) else " ".join(map(repr, fill)),
        blocks=blocks,
        group_by="" if group_by is None else str(group_by),
        threads=thread_count(threads),
        **{name: value for name, value in given.items() if value is not None},
    )
    columns = [order_by] if isinstance(order_by, str) else list(order_by or [])
    steps = steps_of(path_or_paths, Selection(array, where or {}, columns, stacked), options.group_by)
    if thresholds.per_member:
        return Series(steps, options, keep=lambda tree: reduced(thresholds.apply([tree])[0][0])).trees
    trees, level = thresholds.apply(Series(steps, options, keep=lambda tree: tree).trees)
    trees = list(map(reduced, trees))
    for tree in trees:
        tree.fields = {**tree.fields, "Threshold": level}
    return trees
