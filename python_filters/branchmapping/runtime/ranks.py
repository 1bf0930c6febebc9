"""Work on several MPI ranks, such that a failure on one ends all of them instead of hanging them."""

from __future__ import annotations

import importlib
import os
import pickle
import sys
from typing import Any, Callable, Protocol, TypeVar

from ..errors import InputError

Result = TypeVar("Result")

_MPIEXEC_SIZES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE")
_OR_ALONE = "If each process has a job and outputs of its own, set BRANCHMAPPING_MPI=0."


class Communicator(Protocol):
    """The part of mpi4py's communicator that is used."""

    rank: int
    size: int

    def allgather(self, value: Any) -> list[Any]: ...


class OneProcess:
    rank, size = 0, 1

    def allgather(self, value: Any) -> list[Any]:
        return [value]


def launched_communicator() -> Communicator:
    """The ranks that `mpiexec` or `srun` started with this command, or this process alone."""
    launcher, size = _launch()
    if size < 2 or os.environ.get("BRANCHMAPPING_MPI") == "0":
        return OneProcess()
    try:
        world: Communicator = importlib.import_module("mpi4py.MPI").COMM_WORLD
    except (ImportError, RuntimeError) as error:  # the second: it found no MPI library
        raise InputError(
            f"Running under {launcher} needs mpi4py, which does not load ({error}). "
            f"Install it with: pip install mpi4py. {_OR_ALONE}"
        ) from error
    if world.size < 2:
        raise InputError(
            f"{launcher} started {size} processes that cannot reach each other, and all would write the same files. "
            "Use the mpiexec of the MPI that mpi4py was built with, or give srun that MPI's --mpi option. "
            f"{_OR_ALONE}"
        )
    if len(set(world.allgather((os.getcwd(), *sys.argv[1:])))) > 1:
        raise InputError(f"The processes that {launcher} started differ in their arguments or folders. {_OR_ALONE}")
    return world


def _launch() -> tuple[str, int]:
    """Who started this process, and how many with it.

    mpiexec comes first, as it may itself run in a Slurm step. SLURM_NTASKS would be the wrong sign:
    the serial commands of a batch script see it too. The shell of `srun --pty` is one process.
    """
    launchers = dict.fromkeys(_MPIEXEC_SIZES, "mpiexec")
    if "SLURM_PTY_PORT" not in os.environ:
        launchers["SLURM_STEP_NUM_TASKS"] = "srun"
    for variable, launcher in launchers.items():
        if os.environ.get(variable, "").isdecimal():
            return launcher, int(os.environ[variable])
    return "", 1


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


def _portable(error: BaseException, rank: int) -> BaseException:
    try:
        copy: BaseException = pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"Rank {rank} failed: {error!r}")
    return copy
