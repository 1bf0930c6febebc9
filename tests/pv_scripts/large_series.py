"""Argument: a scratch folder."""

import sys
from pathlib import Path

from common import matrix, np, pv

import branchmapping as bm
from branchmapping.datasets.arrays import add_arrays, image_of
from branchmapping.datasets.files.vtk_files import write_vtk
from branchmapping.filters import shortcut
from branchmapping.job.sweep import builders, crew

folder, fields = Path(sys.argv[1]), np.random.default_rng(0).random((6, 32, 32, 32)).cumsum(axis=1)
files = []
for step, values in enumerate(fields):
    image = image_of(values, "f")
    add_arrays(image.GetPointData(), {"other": values.ravel()[::-1]})
    files.append(write_vtk(image, folder / f"step_{step}"))
entries = "".join(f'<DataSet timestep="{0.1 * step}" file="{file.name}"/>' for step, file in enumerate(files))
(folder / "series.pvd").write_text(f'<VTKFile type="Collection"><Collection>{entries}</Collection></VTKFile>')

quickly, errands, read_quickly = [], [], shortcut.read_quickly
shortcut.read_quickly = lambda path: quickly.append(path) or read_quickly(path)
builders._WORTH_HELP_SECONDS = 0


class Punctual(crew.Helper):
    def __init__(self):
        super().__init__()
        while not self.is_ready:
            pass

    def result(self, errand):
        errands.append(errand)
        return super().result(errand)


crew.Helper = Punctual


def check(source, volumes, is_quick):
    quickly.clear()
    errands.clear()
    tracked = pv.BranchMapping(Input=source, MaxFeatures=5, Threads=2, Matching="topology+position")
    expected = bm.distance_matrix([bm.from_field(values, max_features=5) for values in volumes])
    np.testing.assert_allclose(matrix(tracked), expected, rtol=1e-12)
    assert set(quickly) == (set(files) if is_quick else set()) and errands
    tracked.UpdatePipeline(source.TimestepValues[4] if is_quick else 0.4)
    return pv.servermanager.Fetch(tracked, idx=2).GetBlock(0).GetPointData()


for name in str(folder / "series.pvd"), list(map(str, files)):
    reader = pv.OpenDataFile(name)
    assert check(reader, fields, True).GetArray("other").GetValue(0) == fields[4, -1, -1, -1]
    setattr(reader, "PointArrays" if isinstance(name, str) else "PointArrayStatus", ["other"])
    assert not check(reader, fields[:, ::-1, ::-1, ::-1], True).HasArray("f")

reader = pv.OpenDataFile(str(folder / "series.pvd"))
check(pv.Calculator(Input=reader, ResultArrayName="f", Function="2*f"), 2 * fields, False)
