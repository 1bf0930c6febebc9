"""Keeps the arc of each sample from the first pass, so that showing a step builds no tree again."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...datasets.member import Built, Member


class KeptArcs:
    """Takes members until `room` bytes are full."""

    def __init__(self, room: float) -> None:
        self._room = room
        self._kept: dict[int, tuple[int, np.ndarray]] = {}

    def offer(self, number: int, member: Member, built: Built) -> None:
        dtype = np.min_scalar_type(-len(built[0].parent))
        if member.checksum and member.samples * dtype.itemsize <= self._room:
            self._kept[number] = member.checksum(), built[1]().astype(dtype)
            self._room -= self._kept[number][1].nbytes

    def recall(self, number: int, member: Member) -> Callable[[], np.ndarray] | None:
        """None unless it was kept, and still has the same values."""
        if number not in self._kept or not member.checksum or member.checksum() != self._kept[number][0]:
            return None
        return lambda: self._kept[number][1].astype(np.int32)
