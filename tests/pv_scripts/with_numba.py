import sys

from common import assert_ttks_matrix, pv, sample

compared = pv.BranchMapping(Input=sample("ftm_split"), Engine="numba")
assert_ttks_matrix(compared)
assert "branchmapping.distances.solvers.sum_form.compiled_form" in sys.modules
