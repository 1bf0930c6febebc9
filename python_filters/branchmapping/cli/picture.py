"""The fields that the picture of `track` shows."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..datasets.member import Member
from ..job.study import Study

_MOST_PICTURED = 12


class Picture:
    """Collects a few members, evenly spread, while they are loaded for other outputs."""

    def __init__(self, study: Study, is_drawn: bool) -> None:
        self._study = study
        spread = np.linspace(0, len(study.trees) - 1, _MOST_PICTURED if is_drawn else 0)
        self._fields: dict[int, Any] = dict.fromkeys(spread.round().astype(int).tolist())
        self._missing = set(self._fields if study.series.has_meshes else ())

    def offer(self, number: int, member: Member, ids: np.ndarray) -> None:
        if number in self._missing:
            self._missing.remove(number)
            self._fields[number] = samples_of(member, ids)

    def fields(self) -> dict[int, Any]:
        """As `plots.overview` takes them. Loads the members that were not offered."""
        for number, member, built in self._study.visit(sorted(self._missing), alone=True):
            self.offer(number, member, self._study.labels(number, built))
        return self._fields


def samples_of(member: Member, ids: np.ndarray) -> Any:
    from ..plots.tracks import Samples

    if member.mesh is None:
        return None
    if isinstance(member.mesh, np.ndarray):
        grid = (1,) * (3 - member.mesh.ndim) + member.mesh.shape
        return Samples(np.indices(grid).reshape(3, -1)[::-1].T, ids, grid)
    from ..datasets.meshes.cells import sample_positions, sample_shape

    places = sample_positions(member.mesh, member.on_cells, np.arange(len(ids)))
    return Samples(places, ids, sample_shape(member.mesh, member.on_cells))
