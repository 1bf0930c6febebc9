"""Work on several MPI ranks, such that a failure on one ends all of them instead of hanging them."""

from __future__ import annotations

import pickle
from collections.abc import Sequence
from typing import Any, Callable, Protocol, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class Communicator(Protocol):
    """The part of mpi4py's communicator that is used."""

    rank: int
    size: int

    def allgather(self, value: Any) -> list[Any]: ...


class OneProcess:
    rank, size = 0, 1

    def allgather(self, value: Any) -> list[Any]:
        return [value]


def together(comm: Communicator, work: Callable[[], Result]) -> list[Result]:
    """Every rank's result. If `work` raises on one rank, it raises on all."""
    if comm.size == 1:
        return [work()]
    try:
        result = pickle.dumps(work())
    except BaseException as error:
        comm.allgather(_portable(error, comm.rank))
        raise
    outcomes = comm.allgather(result)
    for outcome in outcomes:
        if isinstance(outcome, BaseException):
            raise outcome
    return [pickle.loads(outcome) for outcome in outcomes]


def on_each(comm: Communicator, work: Callable[[], Result]) -> Result:
    """This rank's result, which is sent nowhere. If `work` raises on one rank, it raises on all."""
    results: list[Result] = []
    together(comm, lambda: results.append(work()))
    return results[0]


def shared_map(comm: Communicator, work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """`[work(item) for item in items]` on every rank, each having done its share."""
    shares = together(comm, lambda: [work(item) for item in items[comm.rank :: comm.size]])
    return [shares[index % comm.size][index // comm.size] for index in range(len(items))]


def _portable(error: BaseException, rank: int) -> BaseException:
    try:
        copy: BaseException = pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"Rank {rank} failed: {error!r}")
    return copy
