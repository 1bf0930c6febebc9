"""The options that say how two trees are compared."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral

from ..errors import InputError, require_choice
from ..runtime.memory import byte_limit
from ..trees.merge_tree import MergeTree
from .costs import COSTS, CostFunction, NamedCost, UserCost

METHODS = ("branch", "fixed_branch", "constrained", "wasserstein", "diagram", "path", "alignment", "worst_branch")
ARC_LABELS = ("length", "size")
DEFAULT_COST = "wasserstein2"
#: The look-ahead that reaches every saddle.
UNBOUNDED = -1
#: Methods without a choice of cost, and the named cost that deletes as they do.
_OWN_COSTS = {"alignment": "persistence", "worst_branch": "linf"}


@dataclass(frozen=True)
class Comparison:
    """Checked options. Two that are equal give the same distances. `bm.distance` describes the fields."""

    method: str = "branch"
    cost: str | CostFunction | None = None
    squared: bool = True
    normalized: bool = False
    #: Matches the two main branches for free, so that split and join trees together count them once.
    skip_main: bool = False
    engine: str | None = field(default=None, compare=False)
    memory_limit: float | None = field(default=None, compare=False)
    lookahead: int = 0
    arc_label: str = "length"

    def __post_init__(self) -> None:
        require_choice("method", self.method, METHODS)
        if self.cost is not None and not callable(self.cost):
            require_choice("cost", self.cost, COSTS)
        if self.method == "path" and self.cost not in (None, "persistence"):
            raise InputError(
                f"cost={self.cost!r} does not apply to method='path', which compares the lengths of paths. "
                "Leave the cost at its default, or choose 'persistence'."
            )
        if self.method in _OWN_COSTS and self.cost is not None:
            raise InputError(
                f"cost={self.cost!r} does not apply to method={self.method!r}, which has costs of its own. "
                "Leave the cost at its default."
            )
        require_choice("arc_label", self.arc_label, ARC_LABELS)
        if self.arc_label != "length" and self.method != "alignment":
            raise InputError(
                f"arc_label does not apply to method={self.method!r}. Leave it at 'length', or choose 'alignment'."
            )
        if self.normalized and self.method != "wasserstein":
            raise InputError(
                f"normalized does not apply to method={self.method!r}. Switch it off, or choose 'wasserstein'."
            )
        if type(self.lookahead) is not int or self.lookahead:
            self._check_lookahead()

    def _check_lookahead(self) -> None:
        if not isinstance(self.lookahead, Integral) or isinstance(self.lookahead, bool) or self.lookahead < UNBOUNDED:
            raise InputError(
                f"lookahead={self.lookahead!r} is no number of arcs. Give 0 for none, 1 or more, or -1 for unbounded."
            )
        if not self.lookahead:
            return
        if self.method not in ("branch", "path"):
            raise InputError(
                f"lookahead does not apply to method={self.method!r}. Set it to 0, or choose 'branch' or 'path'."
            )
        cost = self.branch_cost
        if self.method == "branch" and not (isinstance(cost, NamedCost) and cost.is_sum):
            raise InputError(
                "lookahead needs a cost that is a sum of a term for the leaves and one for the saddles. "
                "Choose cost='wasserstein2' with squared on, or cost='wasserstein1' with squared off."
            )

    @cached_property
    def branch_cost(self) -> NamedCost | UserCost:
        if callable(self.cost):
            return UserCost(self.cost, bool(self.squared))
        default = "persistence" if self.method == "path" else _OWN_COSTS.get(self.method, DEFAULT_COST)
        return NamedCost(self.cost or default, bool(self.squared))

    def key(self, tree: MergeTree) -> bytes:
        """Equal for trees that this comparison treats alike."""
        sizes = tree.arc_sizes() if self.arc_label == "size" else None
        return tree.normal.digest if sizes is None else hashlib.sha256(tree.normal.digest + sizes.tobytes()).digest()

    @cached_property
    def byte_limit(self) -> float:
        return byte_limit(self.memory_limit)
