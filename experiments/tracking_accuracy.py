"""How many of the true links between steps a tracking finds, and how many of its links are wrong."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

import branchmapping as bm
from sample_data.peaks import drifting_peaks

#: Options of the generator, and the persistence threshold.
SCENARIOS: dict[str, tuple[dict[str, Any], float]] = {
    "heights cross": ({}, 1),
    "births and deaths": ({"births": True}, 1),
    "gaps of 1-2 steps": ({"dropouts": True}, 1),
    "all move one way": ({"wind": 16}, 1),
    "noise, simplified": ({"noise": 0.03}, 20),
    "noise, partly left in": ({"noise": 0.02}, 4),
    "all at once": ({"births": True, "wind": 16, "noise": 0.02}, 15),
}
#: Where position is not enough: a peak that has sunk to the level of the noise cannot be told from it.
HARD_SCENARIOS = {"fading into noise that is left in": ({"births": True, "fade": 3, "noise": 0.02}, 4)}
_NEAR = 5.0  # a peak's width


class Accuracy(NamedTuple):
    true_links: int
    found: float
    wrong: float


def accuracy(scenario: str, matching: str, seeds: Iterable[int]) -> Accuracy:
    """A link joins a feature's consecutive sightings. Links between two noise maxima count neither way."""
    options, threshold = {**SCENARIOS, **HARD_SCENARIOS}[scenario]
    true_links = made = right = 0
    for seed in seeds:
        series = drifting_peaks(seed, **options)
        trees = bm.read(series.fields, persistence_threshold=threshold)
        tracking = bm.track(trees, matching=matching)
        truth = [_true_maxima(tree, centres) for tree, centres in zip(trees, series.centres)]
        expected = _links(truth)
        claimed = _links([{labels[n]: n for n in tree.leaves} for tree, labels in zip(trees, tracking.labels)])
        claimed = {link for link in claimed if any(node in truth[step].values() for step, node in link)}
        true_links, made, right = (true_links + len(expected), made + len(claimed), right + len(expected & claimed))
    return Accuracy(true_links, right / true_links, 1 - right / made)


def _true_maxima(tree: bm.MergeTree, centres: np.ndarray) -> dict[int, int]:
    """For each peak, the most persistent maximum near its centre."""
    assert tree.position is not None
    leaves, persistence = tree.leaves, tree.persistence
    near = np.linalg.norm(centres[:, None] - tree.position[leaves, :2], axis=2) < _NEAR
    return {peak: max(leaves[row], key=persistence.__getitem__) for peak, row in enumerate(near) if row.any()}


def _links(nodes_by_step: list[dict[int, int]]) -> set[tuple[tuple[int, int], tuple[int, int]]]:
    links: set[tuple[tuple[int, int], tuple[int, int]]] = set()
    for name in set(itertools.chain(*nodes_by_step)):
        sightings = [(step, nodes[name]) for step, nodes in enumerate(nodes_by_step) if name in nodes]
        links.update(zip(sightings, sightings[1:]))
    return links
