"""Refuses a look-ahead whose collapses would be too many."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....errors import InputError
from ....trees.members import member_label
from ....trees.merge_tree import MergeTree
from ....trees.normal_form import NormalForm
from ...comparison import UNBOUNDED
from .listing import count_hanging

# How many subtrees all collapses of a tree may leave hanging. The work on two trees is the product.
_MOST_IN_ANY_TREE = 50_000
_MOST_PER_NODE = 100


def widest_lookahead(forms: Sequence[NormalForm], wanted: int) -> tuple[int, np.ndarray, int | None]:
    """The widest look-ahead up to `wanted` that fits and matters, its `count_hanging`, and a tree that bars more."""
    allowed = np.maximum(_MOST_IN_ANY_TREE, [_MOST_PER_NODE * len(form) for form in forms])
    counts = count_hanging(forms)
    lookahead, fitting = 0, next(counts)
    for hanging in counts:
        if (hanging > allowed).any():
            return lookahead, fitting, int((hanging / allowed).argmax())
        lookahead, fitting = lookahead + 1, hanging
        if wanted != UNBOUNDED and lookahead >= wanted:
            break
    return lookahead, fitting, None


def require_few_collapses(trees: Sequence[MergeTree], lookahead: int) -> None:
    fitting, _, culprit = widest_lookahead([tree.normal for tree in trees], lookahead)
    if culprit is not None:
        tree, asked = trees[culprit], "An unbounded look-ahead" if lookahead == UNBOUNDED else f"lookahead={lookahead}"
        raise InputError(
            f"{asked} would try too many collapses of saddles in {member_label(tree, culprit)}, which has "
            f"{len(tree.leaves)} leaves and up to {tree.normal.degree.max()} children at a saddle. "
            f"Choose lookahead={fitting}, or raise the persistence threshold."
        )
