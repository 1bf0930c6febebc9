"""The processes that build trees while this one reads. If one fails, the work is done here."""

from __future__ import annotations

import warnings
from typing import Any, Callable

import numpy as np

from ...datasets.member import Built, Member
from ...errors import BranchMappingWarning
from ...fields.field_trees import field_tree
from ...fields.parcels import packed, parcel_tree, place
from ...runtime.helpers import Helper

_MOST_HELPERS = 8
_BACKLOG = 3  # errands each, so that none runs dry during a read
_LARGEST_PARCEL = 2**28  # bytes, which pass through a temporary file


class Errand:
    """Like a future. Without a `helper`, the tree is built when it is asked for."""

    def __init__(
        self, member: Member, tree_type: str, options: dict[str, Any], fail: Callable[[OSError], None]
    ) -> None:
        assert member.field
        self.field, self.fields, self.fail = member.field(tree_type), member.block.fields, fail
        self.arguments = tree_type, member.name, options
        self.helper: Helper | None = None
        self.number = 0

    def done(self) -> bool:
        try:
            return not self.helper or self.helper.has_answered(self.number)
        except OSError as error:
            self.fail(error)
            self.helper = None
            return True

    def result(self) -> Built:
        tree_type, name, options = self.arguments
        try:
            answer = self.helper and self.helper.result(self.number)
        except OSError as error:
            answer = None
            self.fail(error)
        if not answer:
            return field_tree(self.field, tree_type, name, fields=self.fields, **options)
        tree, arcs = answer
        place(tree, self.field)
        tree.fields.update(self.fields)
        return tree, lambda: arcs.astype(np.int32)


class Crew:
    """It grows, one helper at a time, while all are busy."""

    def __init__(self, most: int) -> None:
        self._most, self._helpers, self._takes_work = min(most, _MOST_HELPERS), list[Helper](), True

    def close(self) -> None:
        for helper in self._helpers:
            helper.close()

    @property
    def room(self) -> int:
        """How many errands may be under way."""
        return _BACKLOG * len(self._helpers)

    @property
    def working(self) -> int:
        """How many cores the helpers take."""
        return len(self._helpers) if self._takes_work else 0

    def take(self, member: Member, tree_type: str | None, options: dict[str, Any], may_grow: bool) -> Errand | None:
        """None if no helper is free."""
        if not (member.field and self._takes_work):
            return None
        errand = None
        try:
            ready = [helper for helper in self._helpers if helper.is_ready]
            helper = min(ready, key=lambda helper: helper.backlog, default=None)
            is_busy = helper is None or helper.backlog >= _BACKLOG - 1
            if may_grow and is_busy and len(ready) == len(self._helpers) < self._most:
                self._helpers.append(Helper())
            if helper is None or helper.backlog >= _BACKLOG:
                return None
            errand = Errand(member, tree_type or "split", options, self._fail)
            parcel = packed(errand.field, options["measures"])
            self._takes_work = parcel is not None and parcel.size <= _LARGEST_PARCEL
            if self._takes_work:
                errand.number, errand.helper = helper.send(parcel_tree, parcel, *errand.arguments), helper
        except OSError as error:
            self._fail(error)
        return errand

    def _fail(self, error: OSError) -> None:
        if self._takes_work:
            self._takes_work = False
            warnings.warn(
                f"A helping process failed ({error}), so the trees are built in this one, more slowly. "
                "Check that the folder for temporary files has room, or set the threads to 1.",
                BranchMappingWarning,
                stacklevel=2,
            )
