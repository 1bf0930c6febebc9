import json
from pathlib import Path

import numpy as np
from paraview import simple as pv
from vtkmodules.util.numpy_support import vtk_to_numpy

ROOT = Path(__file__).resolve().parents[2]
SYNTHETIC = ROOT / "sample_data" / "ttk_synthetic"
SERIES = str(ROOT / "sample_data" / "drifting_peaks.pvd")
RECORDED = json.loads((SYNTHETIC / "expected.json").read_text())


def sample(name):
    return pv.OpenDataFile(str(SYNTHETIC / f"{name}.vtm"))


def matrix(compared):
    compared.UpdatePipeline()
    table = pv.servermanager.Fetch(compared, idx=0)
    return np.array([vtk_to_numpy(table.GetColumn(k)) for k in range(table.GetNumberOfRows())])


def assert_ttks_matrix(compared, key="wasserstein2_squared"):
    np.testing.assert_allclose(matrix(compared), RECORDED[key], rtol=1e-5)


def value_range(compared, port, name):
    return pv.OutputPort(compared, port).PointData[name].GetRange()
