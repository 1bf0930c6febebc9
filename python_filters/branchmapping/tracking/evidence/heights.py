"""The odds of links where position says nothing: by the mapping, and beyond its reach by the heights alone."""

from __future__ import annotations

import numpy as np

from ..maxima import Maxima
from ..neighbours import Points, nearest
from ..pairs import Pairs, from_table, united

_CANDIDATES = 3
_TO_GO_ON, _FOR_MAPPING = 100.0, 20.0  # odds


def odds_by_topology(maxima: Maxima, mapped: Pairs) -> Pairs | None:
    """None unless heights change less than they differ, since the trees then say nothing either."""
    own, no_period = maxima.tiers[0], np.zeros(1)
    height = maxima.height[own]
    points = Points(height[None], maxima.frame[own] + 1, own)
    beside = nearest(points, points, 1, no_period)[0]
    gap, parts, changes, steady = abs(height[beside] - height), [], [], []
    for way in 1, -1:
        near = nearest(points, Points(height[None], points.group + way), _CANDIDATES, no_period)
        parts.append(from_table(own, np.append(own, -1)[near], way))
        counts = (near[0] >= 0) & (beside >= 0)
        changes.append(abs(height[near[0]] - height)[counts])
        steady.append(changes[-1] < gap[counts])
    # By chance, half are steady.
    is_steady = np.concatenate(steady)
    if is_steady.sum() <= 0.55 * len(is_steady) + len(is_steady) ** 0.5:
        return None
    usual_gap = max(float(np.median(gap[beside >= 0])), 1e-9)
    usual_change = max(2 * float(np.median(np.concatenate(changes))), 1e-3 * usual_gap)
    a, b, is_mapped = united(*parts, mapped._replace(weight=np.ones(len(mapped.a))))
    fit = 0.6 * usual_gap / usual_change * (1 + ((maxima.height[a] - maxima.height[b]) / usual_change) ** 2 / 4) ** -2.5
    return Pairs(a, b, np.where(is_mapped, _FOR_MAPPING * (_TO_GO_ON * fit + 0.1), _TO_GO_ON * fit))
