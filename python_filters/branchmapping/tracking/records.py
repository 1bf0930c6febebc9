"""How the ids were handed on: the mappings, the links made beside them, and the table of both."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..distances.pairwise import Matching

#: The values of `Link.how`.
HOW = ("position", "gap", "shared")
POSITION, GAP, SHARED = range(3)

_EDIT_COLUMNS = "MemberA MemberB LeafA SaddleA LeafB SaddleB FeatureId Operation Link Cost Confidence".split()  # noqa: SIM905


class Step(NamedTuple):
    member_a: int
    member_b: int
    matching: Matching


class Link(NamedTuple):
    """A link between two nodes that no mapping made."""

    member_a: int
    leaf_a: int
    member_b: int
    leaf_b: int
    how: str


class Links(Sequence[Link]):
    """Reads like a list of `Link`. There can be millions, so they are rows of numbers, with `how` as in HOW."""

    def __init__(self, rows: np.ndarray) -> None:
        self.rows = rows

    @classmethod
    def of(cls, links: Sequence[Link]) -> Links:
        if isinstance(links, Links):
            return links
        return cls(np.array([(*link[:4], HOW.index(link.how)) for link in links], np.int64).reshape(-1, 5))

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return list(Links(self.rows[index]))
        *nodes, how = self.rows[index].tolist()
        return Link._make([*nodes, HOW[how]])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(list(self))


def edit_table(
    steps: Sequence[Step], links: Links, labels: Sequence[np.ndarray], confidence: Sequence[np.ndarray], name: str
) -> dict[str, np.ndarray]:
    """`labels` and `confidence` are by member and node; `name` is that of the matching."""
    first = np.cumsum([0, *map(len, labels)])
    a, leaf_a, b, leaf_b, how = links.rows.T
    none, ends = np.full(len(a), -1), first[b] + leaf_b
    rejoined = [a, b, leaf_a, none, leaf_b, none, np.concatenate(labels)[ends], np.full(len(a), "rejoin")]
    rejoined += [np.array(HOW)[how], np.zeros(len(a)), np.concatenate(confidence)[ends]]
    rows = [row for step in steps for row in _edits(step, labels, confidence[step.member_b], name)]
    mapped: list[Any] = list(zip(*rows)) or [column[:0] for column in rejoined]
    return {name: np.concatenate(parts) for name, *parts in zip(_EDIT_COLUMNS, mapped, rejoined)}


def _edits(step: Step, labels: Sequence[np.ndarray], confidence: np.ndarray, name: str) -> Iterator[tuple[Any, ...]]:
    a, b, matching = step
    paired = set(map(tuple, matching.leaf_pairs.tolist()))
    for edit, operation, cost in zip(matching.edits.tolist(), matching.operations.tolist(), matching.costs):
        leaf_a, saddle_a, leaf_b, saddle_b = edit
        feature = labels[b][leaf_b] if leaf_a < 0 else labels[a][leaf_a]
        how = ""
        if (leaf_a, leaf_b) in paired:
            how = name if feature == labels[b][leaf_b] else "rejected"
        sure = confidence[leaf_b] if how == name else np.nan
        yield a, b, leaf_a, saddle_a, leaf_b, saddle_b, feature, operation, how, cost, sure
