"""For `mpiexec -n 2 pvbatch --symmetric`, which brings mpi4py. Argument: a scratch folder."""

import sys
from pathlib import Path

import numpy as np
from common import RECORDED, SYNTHETIC
from mpi4py import MPI

import branchmapping as bm
from branchmapping import cli
from branchmapping.distances.solvers.sum_form.solver import SumFormSolver

comm, folder = MPI.COMM_WORLD, Path(sys.argv[1])
trees = bm.read(list(np.random.default_rng(0).random((150, 12, 12))))
alone = bm.distance_matrix(trees)

work, totals = [], SumFormSolver.totals
SumFormSolver.totals = lambda solver, tile, stop: work.append(tile.wanted().sum()) or totals(solver, tile, stop)
np.testing.assert_allclose(bm.distance_matrix(trees, comm=comm, checkpoint=folder / "pairs"), alone, rtol=1e-13)
shares = comm.allgather(sum(work))
assert sum(shares) == 150 * 149 / 2 and min(shares) > 0.35 * sum(shares), shares
work.clear()
np.testing.assert_allclose(bm.distance_matrix(trees, comm=comm, checkpoint=folder / "pairs"), alone, rtol=1e-13)
assert not work
np.testing.assert_allclose(bm.distance_matrix(trees[:2], comm=comm), alone[:2, :2])  # one rank has nothing to do


def fail_on_rank_1(done, total):
    if comm.rank == 1:
        raise bm.Aborted("enough")


with np.testing.assert_raises_regex(bm.Aborted, "enough"):
    bm.distance_matrix(trees, comm=comm, progress=fail_on_rank_1)
with np.testing.assert_raises_regex(bm.InputError, "no members"):
    bm.distance_matrix(trees if comm.rank == 0 else [], comm=comm)
with np.testing.assert_raises_regex(bm.InputError, "ranks hold different trees"):
    bm.distance_matrix(trees[comm.rank :][:5], comm=comm)

assert cli.main(["matrix", str(SYNTHETIC / "fields.vtm"), "-o", str(folder / "matrix.npy")]) == 0
comm.Barrier()
np.testing.assert_allclose(np.load(folder / "matrix.npy"), RECORDED["wasserstein2_squared"], rtol=1e-5)
