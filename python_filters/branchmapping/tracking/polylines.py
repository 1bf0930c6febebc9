"""Tracks as lines in space, where the domain may be periodic."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np


class Polylines(NamedTuple):
    """Lines of at least two points each. A track is one line, or several if it is cut at periodic borders."""

    track: np.ndarray  #: per line, its row of `Tracking.track_table`
    sizes: np.ndarray  #: per line, how many points it has
    sighting: np.ndarray  #: per point, line after line, its entry in `Tracking.sightings`
    position: np.ndarray  #: per point, (x, y, z)


def shortest(moves: np.ndarray, period: np.ndarray) -> np.ndarray:
    """The moves, the shorter way round along the axes whose period is not 0."""
    if not period.any():
        return moves
    return moves - period * np.rint(moves / np.where(period > 0, period, np.inf))  # type: ignore[no-any-return]


def polylines(
    track: np.ndarray, sighting: np.ndarray, place: np.ndarray, period: np.ndarray, unwrap: bool
) -> Polylines:
    """From the sightings in order, each with its track, its place and its member's period."""
    starts = np.diff(track, prepend=-1) != 0
    moves = np.diff(place, axis=0, prepend=place[:1])
    jump = np.where(starts[:, None], 0, shortest(moves, period) - moves)
    if unwrap:
        total = np.cumsum(jump, axis=0)
        place = place + total - total[starts][np.cumsum(starts) - 1]
    else:
        # A line that leaves runs on to its next place beyond the border, and a new one starts where that really is.
        copies = 1 + jump.any(axis=1)
        beyond = (np.cumsum(copies) - 2)[copies > 1]
        track, sighting, place, starts = (np.repeat(c, copies, axis=0) for c in (track, sighting, place, starts))
        place[beyond] += jump[copies > 1]
        starts[beyond + 1] = True
    sizes = np.diff(np.flatnonzero(starts), append=len(starts))
    # A line needs two points, so a lone one comes twice.
    points = np.repeat(np.arange(len(starts)), np.repeat(1 + (sizes == 1), sizes))
    return Polylines(track[starts], np.maximum(sizes, 2), sighting[points], place[points])
