"""Which run a member belongs to."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from ...datasets.member import Block, Member
from ...errors import member_error


def stated_run(block: Block, group_by: str) -> Any:
    """The value of the column, or the label at the level, that `group_by` names; None if it has neither."""
    for name, value in block.fields.items():
        if name.casefold() == group_by.strip().casefold():
            return value
    return block.levels[int(group_by)] if group_by.isdecimal() and int(group_by) < len(block.levels) else None


class Runs:
    """Without `group_by`, each time series is a run, and so is each of several members that its steps hold."""

    def __init__(self, group_by: str) -> None:
        self._group_by = group_by
        self._keys: list[Any] = []
        self._labels: dict[Any, str] = {}

    def add(self, members: Sequence[Member], is_time_step: bool) -> None:
        slots: Counter[str] = Counter()
        for member in members:
            block = member.block
            if self._group_by:
                self._keys.append(self._stated(member))
                continue
            key = block.series, slots[block.series] * is_time_step
            slots[block.series] += 1
            own = member.name.removeprefix(block.source).strip("/ ")
            self._labels.setdefault(key, block.series if slots[block.series] == 1 and not own else own)
            self._keys.append(key)

    def labels(self) -> list[Any]:
        """One per member; none if there are no runs."""
        if self._group_by or len(self._labels) < 2:
            return self._keys if self._group_by else []
        labels = {key: key[0] if (key[0], 1) not in self._labels else label for key, label in self._labels.items()}
        if len(set(labels.values())) < len(labels):
            labels = {key: f"{key[0]} #{key[1]}".strip() for key in labels}
        return [labels[key] for key in self._keys]

    def _stated(self, member: Member) -> Any:
        run = stated_run(member.block, self._group_by)
        if run is None:
            levels = [f"{level} (here {label!r})" for level, label in enumerate(member.block.levels)]
            choices = ", ".join([*member.block.fields, *levels]) or "none, so leave it out"
            raise member_error(
                member.name, f"it has no column or level {self._group_by!r} to group by. Choose one of: {choices}."
            )
        return run
