"""Picks the space for a comparison, and refuses those under which we know no mean."""

from __future__ import annotations

from typing import Callable

from ...distances.comparison import DEFAULT_COST, Comparison
from ...errors import InputError
from ..support.roster import Roster
from .node_spaces import BranchSpace, PathSpace
from .space import Space
from .wasserstein_space import WassersteinSpace

_SPACES: dict[str, type[Space]] = {"branch": BranchSpace, "wasserstein": WassersteinSpace, "path": PathSpace}


def space_for(roster: Roster, comparison: Comparison, threads: int | None, poll: Callable[[], None]) -> Space:
    method = comparison.method
    if method not in _SPACES:
        raise InputError(f"Trees cannot be averaged under method={method!r}. Choose one of: {', '.join(_SPACES)}.")
    if method != "path" and not (comparison.squared and comparison.cost in (None, DEFAULT_COST)):
        raise InputError(
            f"Under method={method!r} trees can be averaged only with the cost {DEFAULT_COST!r}, squared. "
            "Leave the cost and squared at their defaults, or choose the method 'path'."
        )
    return _SPACES[method](roster, comparison, threads, poll)
