"""Trees straight from points, so that a test can state where each feature is."""

import numpy as np

import branchmapping as bm

BY_POSITION = {"matching": "topology+position"}


def star(places, heights, box=None, **options):
    """Maximum k is node k, and all meet just above the root. The root and the saddle span the `box`."""
    places = np.asarray(places, float).reshape(len(heights), -1)
    low, high = (places.min(axis=0), places.max(axis=0)) if box is None else (0 * places[0], box + 0 * places[0])
    count = len(heights)
    least = 1e-3 * np.min(heights)
    return bm.MergeTree([count] * count + [count + 1, -1], [*heights, least, 0], [*places, low, high], **options)


def kept_share(tracking, count, members=None):
    """The share of the links between the first `count` nodes of successive members that the tracking holds."""
    labels = np.array([tracking.labels[k][:count] for k in members or range(len(tracking.trees))])
    return np.mean(labels[1:] == labels[:-1])


def swirling(seed, count=120, steps=8, turn=0.06, box=100.0):
    """Features on a disc that turns faster near its middle: (places by step, heights by step)."""
    rng = np.random.default_rng(seed)
    radius, angle = 0.45 * box * np.sqrt(rng.random(count)), rng.uniform(0, 2 * np.pi, count)
    angles = angle + np.outer(np.arange(steps), turn * (3 - 4 * radius / box))
    places = box / 2 + radius[:, None] * np.stack([np.cos(angles), np.sin(angles)], axis=2)
    return places + rng.normal(0, 0.05, places.shape), rng.uniform(1, 2, count) + rng.normal(0, 0.05, angles.shape)


def swirl(seed, **options):
    return [star(places, heights, options.get("box", 100.0)) for places, heights in zip(*swirling(seed, **options))]
