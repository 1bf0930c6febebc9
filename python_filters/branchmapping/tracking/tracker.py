"""Gives the maxima of a series or an ensemble ids that hold across the members."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..distances.comparison import Comparison
from ..distances.costs import CostFunction
from ..distances.matrix.all_pairs import compute_matrix
from ..distances.matrix.medoids import checked_matrix, medoids
from ..distances.pairwise import MappingCache
from ..distances.planning import plan
from ..errors import InputError, require_choice
from ..runtime.progress import Progress, reporter
from ..trees.members import comparable, member_label, member_runs, member_times
from ..trees.merge_tree import MergeTree
from .evidence.mappings import Mapper
from .linking.budget import require_memory
from .linking.by_position import ByPosition, Settings
from .linking.by_topology import ByTopology
from .linking.linker import MAPPED, Linker
from .linking.schedules import Ensemble, Outcome, Series, places
from .records import Links
from .tracks import Tracking

ORDERS = ("sequence", "ensemble")
MATCHINGS = ("topology", "topology+position")


def track(
    trees: Iterable[MergeTree],
    method: str = "branch",
    cost: str | CostFunction | None = None,
    squared: bool = True,
    order: str = "sequence",
    matching: str = "topology",
    *,
    reference: int | None = None,
    position_weight: float | None = None,
    reach: float | None = None,
    max_gap: int | None = None,
    normalized: bool = False,
    threads: int | None = None,
    progress: Progress = None,
    engine: str | None = None,
    memory_limit: float | None = None,
    matrix: np.ndarray | None = None,
    cache: MappingCache | None = None,
    times: ArrayLike | None = None,
    lookahead: int = 0,
    arc_label: str = "length",
) -> Tracking:
    """Label each maximum (minimum, in join trees) with a feature id. Also takes the options of `distance`.

    Parameters
    ----------
    order : "sequence" or "ensemble"
        A sequence hands ids from each member to the next of its run, and corresponding features of
        different runs share an id. An ensemble takes them from one member.
    matching : "topology" or "topology+position"
        The paper's optimal mapping; or an assignment that weighs the motion, the changes of height
        and persistence, the mapping and the overlap of regions, by odds learnt from the series.
    reference : int
        For an ensemble: that member. By default the medoid, which takes the whole distance matrix;
        pass it as `matrix` if it is at hand.
    position_weight : float
        How much position counts against the mapping. At the default, 1, both count as learnt; at 0,
        the mapping decides among the pairs within `reach`.
    reach : float
        Maxima this far from where they are expected are never linked. By default from the data.
    max_gap : int
        For how many steps of a sequence a feature may be missing; by default 2.
    cache : dict
        Pass the same one again to skip the mappings of the previous call.
    times : (members,) floats
        Rising within each run. By default the members' own time values, or else their numbers.

    >>> first = MergeTree([-1, 0, 1, 1], [0, 3, 10, 6])
    >>> second = MergeTree([-1, 0, 1, 1], [0, 3, 6.5, 9])
    >>> [labels.tolist() for labels in track([first, second]).labels]
    [[-1, -1, 0, 1], [-1, -1, 1, 0]]
    """
    members = comparable(trees)
    comparison = Comparison(
        method,
        cost,
        squared,
        normalized,
        engine=engine,
        memory_limit=memory_limit,
        lookahead=lookahead,
        arc_label=arc_label,
    )
    require_choice("order", order, ORDERS)
    require_choice("matching", matching, MATCHINGS)
    by_position, in_sequence = matching == "topology+position", order == "sequence"
    _check("reference", reference, not in_sequence, "order='ensemble'", int, 0, len(members) - 1)
    _check("position_weight", position_weight, by_position, "matching='topology+position'", float, 0, 1e12)
    _check("reach", reach, by_position, "matching='topology+position'", float, 1e-150, 1e150)
    _check("max_gap", max_gap, by_position, "matching='topology+position'", int, 0, 1000)
    _check("max_gap", max_gap, in_sequence, "order='sequence'", int, 0, 1000)
    runs, moments = _runs_and_times(members, in_sequence, times)
    varied = np.array([tree.value_range > 0 for tree in members])
    if by_position:
        _require_positions(members)
    else:
        plan(members, comparison, for_mapping=True)

    schedule: Series | Ensemble
    if in_sequence:
        schedule = Series([run[varied[run]] for run in runs], moments)
    else:
        if reference is None:
            matrix = compute_matrix(members, comparison, threads, progress) if matrix is None else matrix
            reference = _medoid(members, varied, matrix)
        elif varied.any() and not varied[reference]:
            label = member_label(members[reference], reference)
            raise InputError(f"The reference, {label}, is constant and has no features. Choose another member.")
        schedule = Ensemble(np.flatnonzero(varied).tolist(), reference)

    mapper, report = Mapper(members, comparison, by_position, cache), reporter(progress, "matchings")
    linker: Linker = ByTopology(mapper, report, schedule.pairs)
    if by_position:
        settings = Settings(
            1.0 if position_weight is None else position_weight, reach, 2 if max_gap is None else max_gap
        )
        require_memory(members, schedule.layouts, settings.max_gap, comparison.byte_limit)
        linker = ByPosition(mapper, report, schedule.pairs, settings)
    outcome = schedule.link(linker)
    linker.finish()
    if in_sequence and isinstance(linker, ByTopology):
        linker.warn_of_jumps(outcome.links)
    labels, confidence, links = _by_node(linker, outcome)
    return Tracking(members, labels, matching, reference, linker.reach, outcome.steps, links, moments, runs, confidence)


def _by_node(linker: Linker, outcome: Outcome) -> tuple[list[np.ndarray], list[np.ndarray], Links]:
    """The labels, the confidences, and the links that no mapping holds. New features are numbered by persistence."""
    trees, (a, b, sure, how) = linker.trees, outcome.links
    counts = np.diff(linker.first)
    node = np.concatenate([tree.normal.leaf_source[:count] for tree, count in zip(trees, counts)])
    turns = [
        linker.first[member] + np.argsort(-trees[member].normal.persistence[: counts[member]], kind="stable")
        for member in outcome.turns
    ]
    features, first_turn = np.unique(outcome.origin[np.concatenate(turns)], return_index=True)
    ids = np.argsort(np.argsort(first_turn))[np.searchsorted(features, outcome.origin)]

    ends = np.cumsum([len(tree.parent) for tree in trees])
    place = np.repeat(np.append(0, ends[:-1]), counts) + node
    labels, confidence = np.full(ends[-1], -1), np.full(ends[-1], np.nan)
    labels[place], confidence[place[b]] = ids, sure
    a, b, how = (column[how != MAPPED] for column in (a, b, how))
    links = Links(np.column_stack([linker.member_of(a), node[a], linker.member_of(b), node[b], how]))
    return np.split(labels, ends[:-1]), np.split(confidence, ends[:-1]), links


def _runs_and_times(
    trees: Sequence[MergeTree], in_sequence: bool, given: ArrayLike | None
) -> tuple[list[np.ndarray], np.ndarray]:
    """An ensemble is one run, and so are members that are each a run of their own."""
    runs, times = member_runs(trees), member_times(trees)
    if len(runs) == len(trees) or not in_sequence:
        runs = [np.arange(len(trees))]
        times = times if (np.diff(times) > 0).all() else runs[0].astype(float)
    if given is None:
        return runs, times
    try:
        times = np.array(given, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"times must hold real numbers ({error}).") from error
    if times.shape != (len(trees),) or not np.isfinite(times).all():
        raise InputError(
            f"times has shape {times.shape}, or is not finite. Give a number for each of {len(trees)} members."
        )
    for run in runs if in_sequence else ():
        for member in run[1:][np.diff(times[run]) <= 0][:1]:
            raise InputError(
                f"The time of {member_label(trees[member], member)}, {times[member]:g}, is not after that of the "
                "member before it. Give times that rise within each run."
            )
    return runs, times


def _medoid(trees: Sequence[MergeTree], varied: np.ndarray, matrix: np.ndarray) -> int:
    """Of the members that have features; ties break by content."""
    eligible = np.flatnonzero(varied)
    if len(eligible) < 2:
        return int(varied.argmax())
    tied = eligible[medoids(checked_matrix(matrix)[np.ix_(eligible, eligible)])].tolist()
    return int(min(tied, key=lambda k: trees[k].normal.digest + places(trees[k], trees[k].normal.source)))


def _check(option: str, value: float | None, applies: bool, needs: str, kind: type, low: float, high: float) -> None:
    if value is None:
        return
    if not applies:
        raise InputError(f"{option} applies only to {needs}. Choose that, or leave {option} out.")
    if not isinstance(value, (int, np.integer) if kind is int else (int, float, np.number)) or not low <= value <= high:
        wanted = "an integer" if kind is int else "a number"
        raise InputError(f"{option}={value!r} is out of range. Give {wanted} from {low:g} to {high:g}.")


def _require_positions(trees: Sequence[MergeTree]) -> None:
    varied = [(index, tree) for index, tree in enumerate(trees) if tree.value_range]
    for index, tree in varied:
        if tree.position is None or tree.position.shape[1:] != np.asarray(varied[0][1].position).shape[1:]:
            raise InputError(
                f"Tracking by position needs positions of one dimension, which {member_label(tree, index)} lacks. "
                "Give MergeTree a position, or choose matching='topology'."
            )
