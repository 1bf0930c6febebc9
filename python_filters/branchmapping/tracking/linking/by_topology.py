"""The paper's tracking: ids pass along the optimal mappings."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

import numpy as np

from ...distances.assignment.dense import assign
from ...errors import BranchMappingWarning
from ..maxima import Maxima
from ..neighbours import squares
from ..pairs import Pairs, joined
from ..records import SHARED, Step
from .linker import MAPPED, Group, Joins, Linker

_MANY_JUMPS, _LARGE_SHARE = 10, 0.1


class ByTopology(Linker):
    def follow(self, steps: Sequence[Step], times: np.ndarray) -> Joins:
        return Joins.of(joined(*map(self.mapped, steps)), MAPPED)

    def gather(self, groups: Sequence[Group]) -> Joins:
        forms = [tree.normal for tree in self.trees if tree.value_range]
        height = np.concatenate([[], *(form.height[form.leaves] for form in forms)])
        saddle = np.concatenate([[], *(form.base[form.branch_foot] for form in forms)])
        cost, parts = self.mapper.comparison.branch_cost, []
        for _, steps in groups:
            brought = np.empty(0, np.int64)  # the first sighting of each feature that the reference lacks
            for step in steps:
                self.poll()
                mapped = self.mapped(step)
                left = np.setdiff1d(self.maxima_of(step.member_b), mapped.b)
                partner = np.full(len(brought), -1)
                if len(left) and len(brought):
                    match = cost.match(height[brought, None], saddle[brought, None], height[left], saddle[left])
                    partner = assign(
                        match,
                        *(cost.delete(height[own], saddle[own]) for own in (brought, left)),
                        engine=self.mapper.comparison.engine,
                    )
                known, same = brought[partner >= 0], left[partner[partner >= 0]]
                parts += [Joins.of(mapped, MAPPED), Joins.of(Pairs(known, same, np.full(len(same), np.nan)), SHARED)]
                new = np.setdiff1d(left, same)
                brought = np.append(brought, new[np.argsort(saddle[new] - height[new], kind="stable")])
        return Joins.joined(parts)

    def warn_of_jumps(self, links: Joins) -> None:
        """Prominent and faint features are each measured by their own spacing."""
        trees = [tree for tree in self.trees if tree.value_range]
        axes = {0 if tree.position is None else tree.position.shape[1] for tree in trees}
        if len(links.a) < _MANY_JUMPS or len(axes) > 1 or 0 in axes:
            return
        maxima = Maxima.of(trees, np.arange(len(trees)))
        a, b, jumps = links.a, links.b, 0
        for tier, own in enumerate(maxima.tiers):
            own = own[maxima.around[0, own] >= 0]
            if len(own):
                spacing = np.median(squares(maxima.moves(own, maxima.around[0, own])))
                jumps += int(((squares(maxima.moves(a, b)) > spacing) & (maxima.tier[a] == tier)).sum())
        if jumps >= max(_MANY_JUMPS, _LARGE_SHARE * len(a)):
            warnings.warn(
                f"{100 * jumps / len(a):.0f} % of the links jump farther than the features' spacing, since "
                "matching='topology' does not look at positions. To follow moving features, choose "
                "matching='topology+position'.",
                BranchMappingWarning,
                stacklevel=3,
            )
