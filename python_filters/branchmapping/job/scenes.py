"""What the outputs draw of a study: all its members, or two of them under their optimal mapping."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..datasets.outputs.captions import member_captions
from ..datasets.outputs.layouts import side_by_side
from ..datasets.outputs.pair import Pair
from ..datasets.outputs.scene import Scene
from ..distances.pairwise import best_matching
from ..errors import InputError
from ..trees.members import member_runs
from .study import Study


def scene_of(study: Study, moments: Sequence[float]) -> Scene:
    """Members with equal `moments` are seen together."""
    options, tracking, size = study.options, study.tracking(), study.series.size
    shifts = np.zeros((len(study.trees), 3))
    if options.layout == "side by side":
        slots, columns = _slots(member_runs(study.trees), np.asarray(moments))
        shifts = side_by_side(slots.tolist(), size, options.columns or columns, options.row_gap)
    captions = member_captions(study.trees, options.label_by)
    return Scene(tracking, tracking.colors, study.shown(), shifts, size, captions, measures=study.measures())


def _slots(runs: list[np.ndarray], moments: np.ndarray) -> tuple[np.ndarray, int]:
    """Each run keeps its place, which is a row if several of its members are seen together. Also gives the columns."""
    turn, run_of = np.empty((2, len(moments)), int)
    for index, run in enumerate(runs):
        counts: dict[float, int] = {}
        for member, moment in zip(run.tolist(), moments[run].tolist()):
            run_of[member], turn[member] = index, counts.get(moment, 0)
            counts[moment] = turn[member] + 1
    width = int(turn.max()) + 1
    return run_of * width + turn, width if len(runs) > 1 and width > 1 else 0


def chosen_pair(study: Study, members: Sequence[int]) -> tuple[int, int]:
    """A member of -1 is the one farthest from the other, and two of them are the farthest pair."""
    count, (a, b) = len(study.trees), members
    if not -1 <= min(a, b) <= max(a, b) < count:
        raise InputError(f"There are no members {a} and {b}. Choose from 0 to {count - 1}, or -1 for the farthest.")
    if min(a, b) < 0:
        if not study.options.compute_matrix:
            raise InputError("Without the matrix, the farthest member is not known. Choose two, or compute the matrix.")
        matrix = study.matrix() - np.eye(count)
        a = int(matrix.max(axis=1).argmax()) if max(a, b) < 0 else a
        a, b = (int(matrix[b].argmax()), b) if a < 0 else (a, int(matrix[a].argmax()))
    return a, b


def pair_of(study: Study, members: Sequence[int]) -> Pair:
    a, b = trees = [study.trees[member] for member in members]
    captions = member_captions(study.trees, study.options.label_by)
    matching = best_matching(a, b, study.options.comparison)
    return Pair(trees, matching, [captions[member] for member in members], study.series.size)
