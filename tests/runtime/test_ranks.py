"""Which launches count as parallel."""

import sys
import types

import pytest

import branchmapping as bm
from branchmapping.runtime.ranks import launched_communicator

BATCH_SCRIPT = {"SLURM_JOB_ID": "7", "SLURM_NTASKS": "4", "SLURM_PROCID": "0"}
SRUN = {**BATCH_SCRIPT, "SLURM_STEP_ID": "0", "SLURM_STEP_NUM_TASKS": "4"}


@pytest.fixture
def launch(monkeypatch):
    def start(variables, size=4, others=()):
        for name in "OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS", "SLURM_PTY_PORT":
            monkeypatch.delenv(name, raising=False)
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        world = types.SimpleNamespace(rank=0, size=size, allgather=lambda value: [value, *others])
        monkeypatch.setitem(sys.modules, "mpi4py.MPI", types.SimpleNamespace(COMM_WORLD=world) if size else None)
        return launched_communicator()

    return start


@pytest.mark.parametrize(
    "variables",
    [SRUN, {"OMPI_COMM_WORLD_SIZE": "4"}, {"PMI_SIZE": "4"}, {**SRUN, "SLURM_PTY_PORT": "1", "PMI_SIZE": "4"}],
)
def test_mpiexec_and_srun_are_noticed(variables, launch):
    assert launch(variables).size == 4


@pytest.mark.parametrize(
    "variables",
    [
        {},
        {"PMI_SIZE": ""},
        BATCH_SCRIPT,
        {**SRUN, "SLURM_STEP_NUM_TASKS": "1"},
        {**SRUN, "SLURM_PTY_PORT": "40000"},
        {**SRUN, "OMPI_COMM_WORLD_SIZE": "1"},
        {**SRUN, "BRANCHMAPPING_MPI": "0"},
    ],
)
def test_a_serial_run_stays_serial(variables, launch):
    assert launch(variables).size == 1


@pytest.mark.parametrize(
    ("world", "message"),
    [
        ({"size": 0}, "under srun needs mpi4py"),
        ({"size": 1}, "srun started 4 processes that cannot reach each other"),
        ({"others": [("elsewhere", "matrix")]}, "differ in their arguments"),
    ],
)
def test_ranks_that_cannot_share_one_job_are_refused(world, message, launch):
    with pytest.raises(bm.InputError, match=f"{message}.*BRANCHMAPPING_MPI=0"):
        launch(SRUN, **world)
