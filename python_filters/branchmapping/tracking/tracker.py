"""Gives the maxima of a series or an ensemble ids that hold across the members."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ..distances.comparison import Comparison
from ..distances.costs import CostFunction
from ..distances.matrix.all_pairs import compute_matrix
from ..distances.pairwise import MappingCache, Matching, best_matching
from ..distances.planning import plan
from ..ensembles.statistics import medoids
from ..errors import InputError, require_choice
from ..runtime.progress import Progress, reporter
from ..trees.members import comparable, member_label
from ..trees.merge_tree import MergeTree
from .linking import Linker
from .motion import estimate_motion
from .records import Link, Step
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
) -> Tracking:
    """Label each maximum (minimum, in join trees) with a feature id. Also takes the options of `distance`.

    Parameters
    ----------
    order : "sequence" or "ensemble"
        A sequence hands ids from each member to the next. An ensemble takes them from one member.
    matching : "topology" or "topology+position"
        The paper's optimal mapping; or one that also weighs how far maxima move, followed by an
        assignment among those that it left unmatched.
    reference : int
        For an ensemble: that member. By default the medoid, which takes the whole distance matrix;
        pass it as `matrix` if it is at hand.
    position_weight : float
        At the default, 1, a move by `reach` costs at least as much as deleting both maxima.
    reach : float
        Maxima this far from where they are expected are never linked. By default from the data.
    max_gap : int
        For how many steps of a sequence a feature may be missing; by default 2.
    cache : dict
        Pass the same one again to skip the mappings of the previous call.

    >>> first = MergeTree([-1, 0, 1, 1], [0, 3, 10, 6])
    >>> second = MergeTree([-1, 0, 1, 1], [0, 3, 6.5, 9])
    >>> [labels.tolist() for labels in track([first, second]).labels]
    [[-1, -1, 0, 1], [-1, -1, 1, 0]]
    """
    members = comparable(trees)
    comparison = Comparison(method, cost, squared, normalized, engine=engine, memory_limit=memory_limit)
    require_choice("order", order, ORDERS)
    require_choice("matching", matching, MATCHINGS)
    by_position, in_sequence = matching == "topology+position", order == "sequence"
    _check("reference", reference, not in_sequence, "order='ensemble'", int, 0, len(members) - 1)
    _check("position_weight", position_weight, by_position, "matching='topology+position'", float, 0, 1e12)
    _check("reach", reach, by_position, "matching='topology+position'", float, 1e-150, 1e150)
    _check("max_gap", max_gap, by_position, "matching='topology+position'", int, 0, 1000)
    _check("max_gap", max_gap, in_sequence, "order='sequence'", int, 0, 1000)
    if by_position:
        _require_positions(members)
    plan(members, comparison, for_mapping=True, leaf_tables=5 if by_position else 0)
    everyone, kept = members, [k for k, tree in enumerate(members) if tree.value_range]
    labels = [np.full(len(tree.parent), -1) for tree in everyone]
    if not kept:
        return Tracking(everyone, labels, matching, None if in_sequence else reference or 0, reach, [], [])
    members = [everyone[k] for k in kept]
    reference = kept.index(reference) if reference in kept else None if len(kept) > 1 or in_sequence else 0
    matrix = None if matrix is None else np.asarray(matrix)[np.ix_(kept, kept)]

    if not in_sequence and reference is None:
        tied = medoids(compute_matrix(members, comparison, threads, progress) if matrix is None else matrix)
        reference = min(tied, key=lambda member: members[member].normal.digest + _places(members[member]))
    pairs = [
        (member - 1 if reference is None else reference, member)
        for member in range(len(members))
        if member != (reference or 0)
    ]
    motion = estimate_motion(members, pairs, in_sequence, reach) if by_position else None

    report = reporter(progress, "matchings")
    if cache:
        needed = {(members[a].normal.digest, members[b].normal.digest, comparison) for a, b in pairs}
        for outdated in cache.keys() - needed:
            del cache[outdated]

    def match(a: int, b: int, extra: np.ndarray | None) -> Matching:
        def poll() -> None:
            report(len(linker.steps), len(pairs))

        poll()
        return best_matching(members[a], members[b], comparison, extra, poll, cache)

    linker = Linker(members, comparison, motion, 1.0 if position_weight is None else position_weight, match)
    if reference is None:
        linker.follow_sequence(2 if max_gap is None else max_gap)
    else:
        linker.follow_reference(reference)
    report(len(pairs), len(pairs))

    for member, ids in zip(kept, linker.ids):
        labels[member][everyone[member].normal.leaf_source] = ids
    steps = [Step(kept[a], kept[b], mapping) for a, b, mapping in linker.steps]
    links = [Link(kept[a], leaf_a, kept[b], leaf_b, how) for a, leaf_a, b, leaf_b, how in linker.links]
    reference = None if reference is None else kept[reference]
    return Tracking(everyone, labels, matching, reference, motion and motion.reach, steps, links)


def _check(option: str, value: float | None, applies: bool, needs: str, kind: type, low: float, high: float) -> None:
    if value is None:
        return
    if not applies:
        raise InputError(f"{option} applies only to {needs}. Choose that, or leave {option} out.")
    if not isinstance(value, (int, np.integer) if kind is int else (int, float, np.number)) or not low <= value <= high:
        wanted = "an integer" if kind is int else "a number"
        raise InputError(f"{option}={value!r} is out of range. Give {wanted} from {low:g} to {high:g}.")


def _places(tree: MergeTree) -> bytes:
    return b"" if tree.position is None else tree.position[tree.normal.source].tobytes()


def _require_positions(trees: Sequence[MergeTree]) -> None:
    varied = [(index, tree) for index, tree in enumerate(trees) if tree.value_range]
    for index, tree in varied:
        if tree.position is None or tree.position.shape[1:] != np.asarray(varied[0][1].position).shape[1:]:
            raise InputError(
                f"Tracking by position needs positions of one dimension, which {member_label(tree, index)} lacks. "
                "Give MergeTree a position, or choose matching='topology'."
            )
