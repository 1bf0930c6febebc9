"""The options that say how two trees are compared."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..errors import InputError, require_choice
from ..runtime.memory import byte_limit
from .costs import COSTS, CostFunction, NamedCost, UserCost

METHODS = ("branch", "fixed_branch", "constrained", "wasserstein", "diagram", "path")
DEFAULT_COST = "wasserstein2"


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

    def __post_init__(self) -> None:
        require_choice("method", self.method, METHODS)
        if self.cost is not None and not callable(self.cost):
            require_choice("cost", self.cost, COSTS)
        if self.method == "path" and self.cost not in (None, "persistence"):
            raise InputError(
                f"cost={self.cost!r} does not apply to method='path', which compares the lengths of paths. "
                "Leave the cost at its default, or choose 'persistence'."
            )
        if self.normalized and self.method != "wasserstein":
            raise InputError(
                f"normalized does not apply to method={self.method!r}. Switch it off, or choose 'wasserstein'."
            )

    @property
    def branch_cost(self) -> NamedCost | UserCost:
        if callable(self.cost):
            return UserCost(self.cost, bool(self.squared))
        return NamedCost(self.cost or ("persistence" if self.method == "path" else DEFAULT_COST), bool(self.squared))

    @property
    def byte_limit(self) -> float:
        return byte_limit(self.memory_limit)
