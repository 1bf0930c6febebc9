"""What a summary hands to the filter and to the command."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...member import Member
from .drawing import Drawing

Columns = Mapping[str, np.ndarray]


class Report(NamedTuple):
    chart: Drawing
    table: Columns
    trees: Sequence[Columns] = ()  #: the `node_table` of each tree that the summary made

    @property
    def nodes(self) -> dict[str, np.ndarray]:
        """The rows of all `trees`, which the column Panel tells apart."""
        panel = np.repeat(np.arange(len(self.trees)), [len(tree["NodeId"]) for tree in self.trees])
        return {"Panel": panel, **{name: np.concatenate([tree[name] for tree in self.trees]) for name in self.trees[0]}}


class Painted(NamedTuple):
    """A member's mesh, with an id and further values for each sample."""

    number: int
    member: Member
    ids: np.ndarray
    arrays: Columns
    #: If given, these replace the ids' colours, and the member's own arrays are left out.
    colors: np.ndarray | None = None


class Meshes(NamedTuple):
    names: Mapping[int, str]  #: by member, in the order in which they are shown
    painted: Sequence[Painted]  #: those of this rank
    colors: np.ndarray  #: by id
    id_name: str
