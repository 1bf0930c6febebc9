"""The options of the job. Each is declared here, and described in xml/BranchMapping.xml."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from ..datasets.outputs.scene import id_ranges
from ..distances.comparison import DEFAULT_COST, Comparison
from ..errors import InputError, require_choice
from ..fields.regions import REGIONS
from ..trees.merge_tree import BOTH_TYPES, TREE_TYPES
from ..trees.thresholds import AUTO, Thresholds

Value = TypeVar("Value")

#: The stages of the job. A change of an option runs its stage again, and those that follow from it.
READING, THRESHOLDS, COMPARING, MATRIX, TRACKING, DISPLAY, RESOURCES = range(7)

_BY_POSITION = {"matching": "topology+position"}
#: What suits most data. A filter made by hand starts with it, and the command takes it with --auto.
SUGGESTED = {"auto_threshold": True, "fill_value": AUTO, **_BY_POSITION}


def option(
    stage: int, default: Value, *, choices: Sequence[str] = (), needs: Mapping[str, Any] = {}, unset: bool = False
) -> Value:
    """`needs` are the values of other options without which this one does not apply.

    With `unset` the default stands for None, which a panel cannot hold.
    """
    return dataclasses.field(
        default=default, metadata={"stage": stage, "choices": choices, "needs": needs, "unset": unset}
    )


@dataclass(frozen=True)
class Options:
    """The filter's properties and the command's flags.

    Those of COMPARING go to `Comparison`, and those of TRACKING to `track`, under the same names.
    """

    scalar_array: str = option(READING, "", unset=True)
    prefer_cells: bool = option(READING, False)
    component: int = option(READING, -1, unset=True)
    periodic: str = option(READING, "")
    fill_value: str = option(READING, "")
    blocks: str = option(READING, "auto", choices=("auto", "members", "parts"))
    group_by: str = option(READING, "")
    tree_type: str = option(READING, "automatic", choices=("automatic", *TREE_TYPES, BOTH_TYPES))
    time_step_range: tuple[int, int] = option(READING, (0, -1), unset=True)
    time_stride: int = option(READING, 1, unset=True)

    auto_threshold: bool = option(THRESHOLDS, False)
    persistence_threshold: float | str = option(THRESHOLDS, 0.0)
    absolute_threshold: float = option(THRESHOLDS, 0.0, unset=True)
    series_threshold: float = option(THRESHOLDS, 0.0, unset=True)
    max_features: int = option(THRESHOLDS, 0, unset=True)
    saddle_merge_threshold: float = option(THRESHOLDS, 0.0)

    method: str = option(COMPARING, "branch")
    cost: str = option(COMPARING, DEFAULT_COST, unset=True)
    squared: bool = option(COMPARING, True)
    normalized: bool = option(COMPARING, False)
    lookahead: int = option(COMPARING, 0, unset=True)
    arc_label: str = option(COMPARING, "length", needs={"method": "alignment"}, unset=True)

    join_weight: float = option(MATRIX, 0.5, needs={"tree_type": BOTH_TYPES})
    compute_matrix: bool = option(MATRIX, True)
    analyse_matrix: bool = option(MATRIX, False, needs={"compute_matrix": True})
    clusters: int = option(MATRIX, 0, needs={"compute_matrix": True, "analyse_matrix": True}, unset=True)

    order: str = option(TRACKING, "sequence")
    reference: int = option(TRACKING, -1, needs={"order": "ensemble"}, unset=True)
    matching: str = option(TRACKING, "topology")
    position_weight: float = option(TRACKING, 1.0, needs=_BY_POSITION, unset=True)
    reach: float = option(TRACKING, 0.0, needs=_BY_POSITION, unset=True)
    max_gap: int = option(TRACKING, 2, needs={**_BY_POSITION, "order": "sequence"}, unset=True)

    regions: str = option(DISPLAY, "peaks", choices=REGIONS)
    region_level: float = option(DISPLAY, 0.0, needs={"regions": "level"})
    minimum_lifetime: int = option(DISPLAY, 1)
    feature_ids: str = option(DISPLAY, "")
    label_by: str = option(DISPLAY, "")
    compute_surfaces: bool = option(DISPLAY, True)
    layout: str = option(DISPLAY, "in place", choices=("in place", "side by side"))
    columns: int = option(DISPLAY, 0)
    row_gap: float = option(DISPLAY, 6.0, needs={"layout": "side by side"})
    tree_layout: str = option(DISPLAY, "in space", choices=("in space", "planar"))
    track_layout: str = option(DISPLAY, "in space", choices=("in space", "time axis"))
    event_lines: bool = option(DISPLAY, False)
    all_time_steps: bool = option(DISPLAY, False)

    engine: str = option(RESOURCES, "auto", unset=True)
    threads: int = option(RESOURCES, 0, unset=True)
    memory_limit: float = option(RESOURCES, 0.0, unset=True)
    time_limit: float = option(RESOURCES, 0.0, unset=True)

    def value(self, name: str) -> Any:
        """The option as functions take it: None where it is unset."""
        field, value = FIELDS[name], getattr(self, name)
        return None if field.metadata["unset"] and value == field.default else value

    def of(self, stage: int) -> dict[str, Any]:
        return {name: self.value(name) for name, field in FIELDS.items() if field.metadata["stage"] == stage}

    def given(self, *stages: int) -> dict[str, Any]:
        """Without those that are unset."""
        return {name: value for stage in stages for name, value in self.of(stage).items() if value is not None}

    def lacking(self, name: str) -> dict[str, Any]:
        """What other options would have to be for this one to apply. The panel hides it until then."""
        needs = FIELDS[name].metadata["needs"]
        return {other: value for other, value in needs.items() if getattr(self, other) != value}

    def effective(self) -> Options:
        """With the options that do not apply at their defaults."""
        return dataclasses.replace(self, **{name: getattr(Options, name) for name in FIELDS if self.lacking(name)})

    def check(self) -> None:
        """Refuse unknown or contradictory options now, rather than after a long read."""
        for name, field in FIELDS.items():
            if field.metadata["choices"]:
                require_choice(property_name(name), getattr(self, name), field.metadata["choices"])
        if not self.time_limit >= 0:
            raise InputError(f"The time limit is {self.time_limit}. Give it in seconds, or 0 for none.")
        _ = self.comparison.byte_limit, self.thresholds, id_ranges(self.feature_ids)

    @property
    def thresholds(self) -> Thresholds:
        """`auto_threshold` gives way to any level that is set."""
        is_set = any((self.persistence_threshold, self.absolute_threshold, self.series_threshold))
        return Thresholds(
            AUTO if self.auto_threshold and not is_set else self.persistence_threshold,
            self.saddle_merge_threshold,
            *map(self.value, ("absolute_threshold", "series_threshold", "max_features")),
        )

    @property
    def comparison(self) -> Comparison:
        return Comparison(**self.given(COMPARING), engine=self.value("engine"), memory_limit=self.value("memory_limit"))


FIELDS = {field.name: field for field in dataclasses.fields(Options)}


def property_name(name: str) -> str:
    return name.title().replace("_", "")
