"""Arguments: how to load the plugin, a file, and the JSON of its matrix."""

import inspect
import json
import sys
from pathlib import Path

import numpy as np
from common import ROOT, matrix, pv, value_range

how, data, recorded = sys.argv[1:]
if how == "load_plugin":
    sys.path.insert(0, str(ROOT / "python_filters"))
    import branchmapping

    branchmapping.load_plugin()
    branchmapping.load_plugin()
elif how != "launcher":
    vars(inspect).setdefault("getargspec", inspect.getfullargspec)
    pv.LoadPlugin(how, ns=vars(pv))

compared = pv.BranchMapping(Input=[pv.OpenDataFile(data)])
expected = json.loads(Path(recorded).read_text())["wasserstein2_squared"]
np.testing.assert_allclose(matrix(compared), expected, rtol=1e-5)
names = [compared.SMProxy.GetOutputPortName(port) for port in range(6)]
assert names == ["Distance Matrix", "Features", "Segmentation", "Trees", "Tracks", "Matchings"]
assert pv.OutputPort(compared, 2).GetDataInformation().GetNumberOfDataSets() == len(expected)
assert value_range(compared, 2, "FeatureId") == (-1, value_range(compared, 1, "FeatureId")[1])
print("package", sys.modules["branchmapping"].__file__)
print("numpy", np.__file__)
print("path", *sys.path)
