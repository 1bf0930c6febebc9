import numpy as np
from common import RECORDED, assert_ttks_matrix, matrix, pv, sample

compared = pv.BranchMapping(Input=sample("ftm_split"))
for key in RECORDED:
    compared.Cost, compared.Squared = key.replace("_squared", ""), key.endswith("_squared")
    assert_ttks_matrix(compared, key)

source = sample("extreem_split")
ports = [pv.ExtractBlock(Input=source, Selectors=[f"/Root/Block{role}"]) for role in (2, 0, 1)]
assert_ttks_matrix(pv.BranchMapping(Input=ports))

doubled = pv.Calculator(Input=sample("fields"), Function="-2*height", ResultArrayName="depth")
doubled.UpdatePipeline()
assert list(pv.BranchMapping(Input=doubled).ScalarArray)[1] == "(automatic)"
joins = pv.BranchMapping(Input=doubled, ScalarArray=["POINTS", "depth"], TreeType="join")
np.testing.assert_allclose(matrix(joins) / 2, RECORDED["wasserstein2_squared"], rtol=1e-5)
joins.ScalarArray, joins.TreeType = "height", "automatic"
assert_ttks_matrix(joins)
