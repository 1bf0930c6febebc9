"""The options of the filter and of the command line."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from ..distances.comparison import DEFAULT_COST, Comparison
from ..errors import InputError, require_choice
from ..trees.merge_tree import BOTH_TYPES, TREE_TYPES

Value = TypeVar("Value")


@dataclass(frozen=True)
class Options:
    """The filter's properties, which xml/BranchMapping.xml describes. A panel has no None, so 0 or -1 stand in."""

    scalar_array: str = ""
    prefer_cells: bool = False
    component: int = -1
    tree_type: str = "automatic"
    time_step_range: tuple[int, int] = (0, -1)
    time_stride: int = 1
    persistence_threshold: float = 0.0
    saddle_merge_threshold: float = 0.0

    method: str = "branch"
    cost: str = DEFAULT_COST
    squared: bool = True
    normalized: bool = False
    join_weight: float = 0.5
    compute_matrix: bool = True
    analyse_matrix: bool = False
    clusters: int = 0

    order: str = "sequence"
    reference: int = -1
    matching: str = "topology"
    position_weight: float = 1.0
    reach: float = 0.0
    max_gap: int = 2

    regions: str = "peaks"
    minimum_lifetime: int = 1
    layout: str = "in place"
    columns: int = 0
    tree_layout: str = "in space"
    track_layout: str = "in space"
    all_time_steps: bool = False

    engine: str = "auto"
    threads: int = 0
    memory_limit: float = 0.0

    def if_set(self, name: str) -> Any:
        """The option's value, or None if it is the default, which leaves the choice to the function called."""
        return None if getattr(self, name) == getattr(Options, name) else getattr(self, name)

    def unused(self) -> list[str]:
        """The options that the others switch off, and that the panel hides."""
        by_position = self.matching != "topology"
        applies = {
            "join_weight": self.tree_type == BOTH_TYPES,
            "analyse_matrix": self.compute_matrix,
            "clusters": self.compute_matrix and self.analyse_matrix,
            "reference": self.order == "ensemble",
            "position_weight": by_position,
            "reach": by_position,
            "max_gap": by_position and self.order == "sequence",
            "columns": self.layout == "side by side",
        }
        return [name for name, used in applies.items() if not used]

    def check(self) -> None:
        """Refuse unknown or contradictory options now, rather than after a long read."""
        require_choice("TreeType", self.tree_type, ("automatic", *TREE_TYPES, BOTH_TYPES))
        require_choice("Regions", self.regions, ("peaks", "branches"))
        require_choice("Layout", self.layout, ("in place", "side by side"))
        require_choice("TreeLayout", self.tree_layout, ("in space", "planar"))
        require_choice("TrackLayout", self.track_layout, ("in space", "time axis"))
        _ = self.comparison.byte_limit

    def effective(self) -> Options:
        return dataclasses.replace(self, **{name: getattr(Options, name) for name in self.unused()})

    def chosen_steps(self, steps: Sequence[Value]) -> list[Value]:
        first, last = self.time_step_range
        chosen = list(steps[first : last + 1 or None : self.time_stride]) if self.time_stride > 0 else []
        if not chosen:
            raise InputError(
                f"The time step range {first} to {last} with stride {self.time_stride} selects nothing. "
                f"Choose steps from 0 to {len(steps) - 1}, and a stride of 1 or more."
            )
        return chosen

    @property
    def thresholds(self) -> tuple[float, float]:
        return self.persistence_threshold, self.saddle_merge_threshold

    @property
    def comparison(self) -> Comparison:
        limits = {name: self.if_set(name) for name in ("engine", "memory_limit")}
        return Comparison(self.method, self.if_set("cost"), self.squared, self.normalized, **limits)
