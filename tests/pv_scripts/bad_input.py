from common import assert_ttks_matrix, pv, sample

compared = pv.BranchMapping(Input=[sample("ftm_split"), pv.Sphere()])
compared.UpdatePipeline()
assert pv.OutputPort(compared, 1).GetDataInformation().GetNumberOfPoints() == 0
compared.Input = sample("ftm_split")
assert_ttks_matrix(compared)
