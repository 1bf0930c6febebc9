"""The evidence of regions: how much those of two maxima overlap, where both members are on one mesh."""

from __future__ import annotations

import numpy as np

from ...trees.merge_tree import MergeTree
from ..pairs import NO_PAIRS, Pairs, united

_BY_CHANCE = 0.08  # the summed squares of a region's overlaps with those of an unrelated member
_LEAST = 0.1


def overlaps(first: MergeTree, second: MergeTree) -> Pairs:
    """Maxima, numbered like `NormalForm.leaves`, with how much better than by chance their peaks' regions overlap."""
    if first.probes is None or second.probes is None or first.probes.key != second.probes.key:
        return NO_PAIRS
    before, after = _peak_of(first, first.probes.node), _peak_of(second, second.probes.node)
    both = (before >= 0) & (after >= 0)
    a, b, common = united(Pairs(before[both], after[both], np.ones(np.count_nonzero(both))))
    # The 2 keeps a probe or two from passing for a perfect overlap.
    share = common / (np.bincount(before + 1)[a + 1] + np.bincount(after + 1)[b + 1] - common + 2)
    return Pairs(a, b, share**2 / _BY_CHANCE).pick(share > _LEAST)


def _peak_of(tree: MergeTree, nodes: np.ndarray) -> np.ndarray:
    form = tree.normal
    peak = np.append(np.where(form.degree == 0, form.leaf_rank, -1), -1)
    return peak[np.where(nodes < 0, -1, form.owner[nodes])]  # type: ignore[no-any-return]
