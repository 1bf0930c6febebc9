"""Adds to one tree what a mapping leaves over of another."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np


class Shape(NamedTuple):
    """A tree whose root has one child, with heights that rise toward the leaves."""

    parent: np.ndarray
    height: np.ndarray


def matched_nodes(edits: np.ndarray, count: int) -> np.ndarray:
    """For each of the first tree's `count` nodes, the second tree's node that ends a matched branch with it, or -1."""
    pairs = edits[(edits[:, 0] >= 0) & (edits[:, 2] >= 0)]
    partner = np.full(count, -1)
    partner[pairs[:, :2]] = pairs[:, 2:]
    return partner


def graft(host: Shape, guest: Shape, partner: np.ndarray, in_proportion: bool) -> tuple[Shape, np.ndarray]:
    """A tree that holds both, with the host's nodes first; and its node for each of the guest's.

    The guest lists children before parents, and `partner` is from `matched_nodes`. A saddle of the guest
    that lies between two matched nodes goes between their partners: `in_proportion`, or else as near to
    its own height as it can. Unmatched subtrees keep the lengths of their arcs.
    """
    parent, height = host.parent.tolist(), host.height.tolist()
    guest_parent, guest_height = guest.parent.tolist(), guest.height.tolist()
    image = np.full(len(guest_parent), -1)
    image[partner[partner >= 0]] = np.flatnonzero(partner >= 0)
    place = image.tolist()

    def add(below: int, at: float) -> int:
        parent.append(below)
        height.append(at)
        return len(parent) - 1

    for upper in np.flatnonzero(image[:-1] >= 0).tolist():
        between = [guest_parent[upper]]
        while image[between[-1]] < 0:
            between.append(guest_parent[between[-1]])
        lower = between.pop()
        node, end = place[upper], place[lower]
        high, low = height[node], height[end]
        for saddle in between:
            at = min(max(guest_height[saddle], low), high)
            if in_proportion:
                share = (guest_height[saddle] - guest_height[lower]) / (guest_height[upper] - guest_height[lower])
                at = low + share * (high - low)
            while parent[node] != end and height[parent[node]] > at:
                node = parent[node]
            place[saddle] = add(parent[node], at)
            parent[node] = node = place[saddle]  # assigned from left to right

    for node in reversed(range(len(place))):
        if place[node] < 0:
            below = guest_parent[node]
            place[node] = add(place[below], height[place[below]] + guest_height[node] - guest_height[below])
    return Shape(np.array(parent), np.array(height)), np.array(place)
