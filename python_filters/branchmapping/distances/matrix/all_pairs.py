"""All distances among a list of trees."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable, Sequence
from typing import Callable

import numpy as np

from ...errors import InputError
from ...runtime.engines import awaits_code
from ...runtime.progress import Progress, reporter
from ...runtime.ranks import Communicator, OneProcess, together
from ...runtime.threads import run_tasks, thread_count
from ...trees.members import comparable
from ...trees.merge_tree import MergeTree
from ..comparison import Comparison
from ..costs import CostFunction, NamedCost
from ..planning import plan
from ..solvers.solver import Solver, Tile
from .cache import MatrixCache
from .checkpoint import Checkpoint
from .tiles import missing_tiles

_TILES_PER_ROUND = 4  # per thread: ranks exchange results, errors and aborts between rounds


def distance_matrix(
    trees: Iterable[MergeTree],
    method: str = "branch",
    cost: str | CostFunction | None = None,
    squared: bool = True,
    threads: int | None = None,
    progress: Progress = None,
    *,
    normalized: bool = False,
    lookahead: int = 0,
    arc_label: str = "length",
    engine: str | None = None,
    memory_limit: float | None = None,
    cache: MatrixCache | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    comm: Communicator | None = None,
) -> np.ndarray:
    """The symmetric (n, n) float64 matrix of `distance`, whose options it shares.

    Parameters
    ----------
    threads : int
        All cores by default, or one per rank. Only compiled code uses more than one.
    progress : function or True
        Called with the pairs done and the pairs in all, at least ten times a second; it may raise to
        stop the work. True draws a bar on the terminal.
    cache : MatrixCache
        Pass the same one again to skip the pairs of the previous call.
    checkpoint : path
        A file that keeps finished pairs; a run that was killed goes on from it.
    comm : mpi4py communicator
        All its ranks make this call with the same trees, share the work, and get the whole matrix.

    >>> trees = [MergeTree([-1, 0], [0, peak]) for peak in (1, 2, 4)]
    >>> distance_matrix(trees).tolist()
    [[0.0, 1.0, 3.0], [1.0, 0.0, 2.0], [3.0, 2.0, 0.0]]
    """
    comparison = Comparison(
        method,
        cost,
        squared,
        normalized,
        lookahead=lookahead,
        arc_label=arc_label,
        engine=engine,
        memory_limit=memory_limit,
    )
    return compute_matrix(trees, comparison, threads, progress, cache, checkpoint, comm)


def compute_matrix(
    trees: Iterable[MergeTree],
    comparison: Comparison,
    threads: int | None = None,
    progress: Progress = None,
    cache: MatrixCache | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    comm: Communicator | None = None,
) -> np.ndarray:
    """`distance_matrix` for options that are already checked."""
    job = _MatrixJob(comparison, comm or OneProcess(), progress)
    plans = together(job.comm, lambda: job.set_up(trees, threads, cache, checkpoint))
    fingerprint, tiles, stored = plans[0]
    if any(other != fingerprint for other, _, _ in plans):
        raise InputError("The ranks hold different trees, options or caches. Give every rank the same ones.")
    for tile, distances in stored:
        job.enter(tile, distances)
    job.run(tiles)
    matrix = job.matrix if job.place is None else job.matrix[np.ix_(job.place, job.place)]
    if cache is not None:
        cache.keep(job.members, comparison, matrix)
    return matrix


Finished = list[tuple[Tile, np.ndarray]]


class _MatrixJob:
    """The matrix while it fills. NaN marks what is missing."""

    solver: Solver

    def __init__(self, comparison: Comparison, comm: Communicator, progress: Progress) -> None:
        self.comparison, self.comm = comparison, comm
        self.report = reporter(progress, "pairs")
        self.checkpoint: Checkpoint | None = None
        self.place: np.ndarray | None = None

    def set_up(
        self,
        trees: Iterable[MergeTree],
        threads: int | None,
        cache: MatrixCache | None,
        checkpoint: str | os.PathLike[str] | None,
    ) -> tuple[str, list[Tile], Finished]:
        """Returns what identifies the job, and rank 0's word on the tiles to do and those already done."""
        self.members = members = comparable(trees)
        count, known = len(members), np.empty((0, 0))
        if cache is not None and checkpoint is None:
            # With the known members first, the new pairs are whole columns.
            is_known, known = cache.recall(members, self.comparison)
            order = np.argsort(~is_known, kind="stable")
            members, self.place = [members[index] for index in order], np.argsort(order)
        self.solver, at_once = plan(members, self.comparison, False, 8 * count**2 * (1 if cache is None else 3))
        self.matrix = np.empty((count, count))
        self.matrix.fill(np.nan)
        self.matrix.ravel()[:: count + 1] = 0.0
        if len(known):
            self.matrix[: len(known), : len(known)] = known
        self.total = self.missing = (count * (count - 1) - len(known) * (len(known) - 1)) // 2

        alone = self.comm.size == 1
        fingerprint = "" if alone and checkpoint is None else _fingerprint(members, self.comparison, len(known))
        stored: Finished = []
        if checkpoint is not None and self.comm.rank == 0:
            if callable(self.comparison.cost):
                raise InputError("A checkpoint cannot tell whether a cost function has changed. Use a named cost.")
            self.checkpoint = Checkpoint(checkpoint, fingerprint)
            for tile, distances in self.checkpoint.resume():
                self.enter(tile, distances)
                stored += [] if alone else [(tile, distances)]

        self.most_threads = min(thread_count(threads if alone or threads is not None else 1), at_once)
        return fingerprint, self._prepare(), stored

    def _prepare(self) -> list[Tile]:
        """Choose the engine for what is missing. Rank 0 returns its tiles."""
        count = len(self.matrix)
        self.solver.prepare(self.missing / (count * (count - 1) / 2), for_mapping=False)
        self.threads = self.most_threads if self.solver.compiled else 1
        workers = self.threads * self.comm.size
        return missing_tiles(self.matrix, self.missing, self.solver, workers) if self.comm.rank == 0 else []

    def enter(self, tile: Tile, distances: np.ndarray) -> None:
        (rows, columns), count = tile.slices, len(self.matrix)
        if tile == (0, count - 1, 1, count) and 2 * self.missing == count * (count - 1):  # all pairs at once
            self.matrix[rows, columns], self.missing = distances, 0
            self.matrix = np.where(_above_diagonal(count), self.matrix, self.matrix.T)
            self.matrix.ravel()[:: count + 1] = 0.0
            return
        new = np.isnan(self.matrix[rows, columns])
        if tile.column_begin < tile.row_end:
            new &= tile.wanted()
        elif new.all():
            self.matrix[rows, columns], self.matrix[columns, rows] = distances, distances.T
            self.missing -= new.size
            return
        np.copyto(self.matrix[rows, columns], distances, where=new)
        np.copyto(self.matrix[columns, rows], distances.T, where=new.T)
        self.missing -= int(np.count_nonzero(new))

    def run(self, tiles: list[Tile]) -> None:
        if self.comm.size == 1:
            # NumPy works only until the compiler in the background is done.
            while tiles and not self.solver.compiled and awaits_code():
                self._compute([tiles.pop(0)], self._accept)
                if tiles and not awaits_code():
                    tiles = self._prepare()
            self._compute(tiles, self._accept)
            return
        per_round = self.comm.size * _TILES_PER_ROUND * min(self.comm.allgather(self.threads))
        for begin in range(0, len(tiles), per_round):
            mine = tiles[begin + self.comm.rank : begin + per_round : self.comm.size]
            shares = together(self.comm, lambda mine=mine: self._share(mine))  # type: ignore[misc]
            together(self.comm, lambda shares=shares: self._accept_all(shares))  # type: ignore[misc]

    def _share(self, tiles: list[Tile]) -> Finished:
        finished: Finished = []
        self._compute(tiles, lambda tile, distances: finished.append((tile, distances)))
        return finished

    def _accept_all(self, shares: list[Finished]) -> None:
        for share in shares:
            for tile, distances in share:
                self._accept(tile, distances)
        self._poll()

    def _compute(self, tiles: list[Tile], collect: Callable[[Tile, np.ndarray], None]) -> None:
        def distances(tile: Tile, stop: np.ndarray) -> np.ndarray:
            totals = self.solver.totals(tile, stop)
            return np.sqrt(totals) if self.comparison.squared and not stop[0] else totals

        run_tasks(tiles, distances, collect, self._poll, self.threads, self.solver.cells * self.solver.seconds_per_cell)

    def _accept(self, tile: Tile, distances: np.ndarray) -> None:
        self.enter(tile, distances)
        if self.checkpoint:
            self.checkpoint.add(tile, distances)

    def _poll(self) -> None:
        self.report(self.total - self.missing, self.total)


def _above_diagonal(count: int) -> np.ndarray:
    members = np.arange(count, dtype=np.int32)
    return members[:, None] < members


def _fingerprint(trees: Sequence[MergeTree], comparison: Comparison, known: int) -> str:
    cost = comparison.branch_cost
    name = cost.name if isinstance(cost, NamedCost) else "function"
    flags = f"{cost.squared:d} {bool(comparison.normalized):d} {bool(comparison.skip_main):d} {known}"
    flags += f" lookahead {comparison.lookahead:d}" if comparison.lookahead else ""
    digest = hashlib.sha256(f"{comparison.method} {name} {flags}".encode())
    for tree in trees:
        digest.update(comparison.key(tree))
    return digest.hexdigest()
