"""The line T(n, m) <= T(n, b) + price(b), for the children b of every m, applied to whole rows in NumPy.

A comb would take one call per node. Doubling along heavy paths takes a number of calls that grows with the
logarithm of their length. The paths go in stages, each after those of the paths that hang off it.
"""

from __future__ import annotations

import numpy as np

from ..doubling import jumps_along, lower_along


class Descent:
    def __init__(self, parent: np.ndarray, price: np.ndarray) -> None:
        """Children come before their parents. A parent of -1 means that there is no such line for the node."""
        stage, path = _heavy_paths(parent.tolist())
        self.order = np.lexsort((path, stage))
        self.place = np.argsort(self.order)
        goes_on = np.diff(path[self.order]) == 0
        step = np.where(goes_on, price[self.order[:-1]], np.inf)
        light = np.flatnonzero((parent >= 0) & (path[parent] != path))
        light = light[np.argsort(self.place[parent[light]], kind="stable")]
        joins_at = self.place[parent[light]]
        bounds = np.searchsorted(stage[self.order], np.arange(stage.max() + 2)).tolist()
        self.stages = []
        for low, high in zip(bounds, bounds[1:]):
            own = light[slice(*np.searchsorted(joins_at, [low, high]))]
            saddles, groups = np.unique(self.place[parent[own]], return_index=True)
            hanging = saddles, self.place[own], price[own, None], groups
            self.stages.append((hanging, slice(low, high), jumps_along(step[low : high - 1])))

    def apply(self, rows: np.ndarray) -> np.ndarray:
        by_column = rows.T[self.order]
        for (saddles, light, price, groups), span, jumps in self.stages:
            if len(saddles):
                offers = by_column[light] + price
                best = offers if len(light) == len(saddles) else np.minimum.reduceat(offers, groups)
                by_column[saddles] = np.minimum(by_column[saddles], best)
            lower_along(by_column[span], jumps)
        return by_column[self.place].T


def _heavy_paths(parent: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """For each node its path's stage and leaf. A path goes on into the largest child.

    A leaf that is no saddle's largest child is a path of stage 0, with nothing to do.
    """
    size, heavy = [1] * len(parent), list(range(len(parent)))
    path, stage = heavy.copy(), [0] * len(parent)
    for node, below in enumerate(parent):
        if below >= 0:
            size[below] += size[node]
            if heavy[below] == below or size[node] > size[heavy[below]]:
                heavy[below] = node
    for node in range(len(parent)):
        path[node] = path[heavy[node]]
    for node, below in enumerate(parent):
        if below >= 0 and heavy[below] != node:
            stage[path[below]] = max(stage[path[below]], stage[path[node]] + 1)
    return np.array(stage)[path], np.array(path)
