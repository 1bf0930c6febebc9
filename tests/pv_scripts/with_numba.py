"""Arguments: the plugin file. Prints where Numba and NumPy came from."""

import inspect
import sys

from common import assert_ttks_matrix, np, pv, sample

vars(inspect).setdefault("getargspec", inspect.getfullargspec)
pv.LoadPlugin(sys.argv[1], ns=vars(pv))
assert_ttks_matrix(pv.BranchMapping(Input=sample("ftm_split"), Engine="numba"))
assert any(entry.has_run_compiled for entry in sys.modules["branchmapping.runtime.engines"].Entry.known)
print("numba", sys.modules["numba"].__file__)
print("numpy", np.__file__)
