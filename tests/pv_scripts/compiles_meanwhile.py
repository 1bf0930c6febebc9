"""Has a kernel compiled in the background, and runs it. Prints where Numba came from."""

import sys
import time

import numpy as np
import paraview.simple  # noqa: F401

from branchmapping.distances.assignment import dense
from branchmapping.runtime.engines import awaits_code

assert not dense._ASSIGNMENT.is_worthwhile(5)
deadline = time.monotonic() + 280
while awaits_code():
    assert time.monotonic() < deadline and "numba" not in sys.modules
    time.sleep(0.2)
assert dense.assign(1 - np.eye(40), np.ones(40), np.ones(40)).tolist() == list(range(40))
assert dense._ASSIGNMENT.get(True).stats.cache_hits
print("numba", sys.modules["numba"].__file__)
