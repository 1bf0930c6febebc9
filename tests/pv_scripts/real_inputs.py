"""Inputs as ParaView's own readers and filters give them. Argument: a scratch folder."""

import contextlib
import os
import sys
import warnings
from pathlib import Path

import numpy as np
from common import ROOT, matrix, pv
from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkCommonDataModel import vtkMultiBlockDataSet
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter
from vtkmodules.vtkIOExodus import vtkExodusIIWriter

import branchmapping as bm
from branchmapping.datasets.arrays import image_of
from branchmapping.datasets.files.vtk_files import write_vtk

sys.path.append(str(ROOT / "tests"))
from piece_support import KINDS, Pieces, Volume, unstructured, write_parallel, write_pvd

os.chdir(sys.argv[1])
warnings.simplefilter("ignore", bm.BranchMappingWarning)
rng = np.random.default_rng(0)
FIELDS = rng.random((5, 4, 6, 7))
EXPECTED = bm.distance_matrix(bm.read(list(FIELDS)))
VOLUMES = [Volume(field) for field in FIELDS]


@contextlib.contextmanager
def said(words):
    previous, window = vtkOutputWindow.GetInstance(), vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(window)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        yield
    finally:
        vtkOutputWindow.SetInstance(previous)
        vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_WARNING)
    assert words in window.GetOutput(), (words, window.GetOutput())


def check(*inputs, expected=EXPECTED, **properties):
    compared = pv.BranchMapping(Input=list(inputs), **properties)
    np.testing.assert_allclose(matrix(compared), expected, rtol=1e-12)
    return compared


def refused(words, source):
    with said(words):
        assert not len(matrix(pv.BranchMapping(Input=source)))


def series(name, entries):
    return pv.OpenDataFile(str(write_pvd(Path(name), list(entries))))


# Parallel files as a series, and through a .pvd
for kind in KINDS:
    files = []
    for step, volume in enumerate(VOLUMES):
        boxes = volume.random_boxes(rng)
        files.append(write_parallel(Pieces(volume, kind, boxes), kind, len(boxes), step % 3, Path(f"{kind}{step}")))
    check(pv.OpenDataFile(list(map(str, files))))
    rows = "".join(f'<DataSet timestep="{step}" file="{file}"/>' for step, file in enumerate(files))
    Path(f"{kind}.pvd").write_text(f'<VTKFile type="Collection"><Collection>{rows}</Collection></VTKFile>')
    check(pv.OpenDataFile(f"{kind}.pvd"))

# The parts of a .pvd, whose steps 2 and 3 a restart lists again with other values
boxes = VOLUMES[0].random_boxes(rng)
listed = [(0, 0), (1, 1), (2, 2), (3, 3), (2, 0), (3, 0), (4, 4)]
parts = series("parts.pvd", ((t, k, VOLUMES[n].piece(box, 1)) for t, n in listed for k, box in enumerate(boxes)))
check(parts)
np.testing.assert_allclose(bm.distance_matrix(bm.read("parts.pvd")), EXPECTED, rtol=1e-12)
plain = series("plain.pvd", ((t / 10, 0, VOLUMES[n].piece()) for t, n in listed))
check(plain)

# Shifted and scaled times, where rounding leads to the next file or the one before
numbered = pv.OpenDataFile([str(write_vtk(volume.piece(), Path(f"n{k}"))) for k, volume in enumerate(VOLUMES)])
for source in plain, numbered:
    for shift, scale in (1, 1), (0.1, 1), (0.7, 1 / 3), (1e4 / 3, 0.1):
        check(pv.TemporalShiftScale(Input=source, PreShift=shift, Scale=scale))

# Extents that change
uneven = [FIELDS[0, :, :, :5], FIELDS[1], FIELDS[2, :2]]
refused("another extent", pv.OpenDataFile([str(write_vtk(image_of(f), Path(f"u{k}"))) for k, f in enumerate(uneven)]))
changing = series("uneven.pvd", ((k, 0, image_of(field, "f")) for k, field in enumerate(uneven)))
for source in changing, pv.Calculator(Input=changing, Function="f"):
    check(source, expected=bm.distance_matrix(bm.read(uneven)))

# In situ, only the latest step exists
producer = pv.PVTrivialProducer()
for step in range(3):
    producer.GetClientSideObject().SetOutput(unstructured(VOLUMES[step].piece()), float(step))
with said("only the latest step"):
    pv.BranchMapping(Input=producer).UpdatePipeline(2)

# An empty step keeps its place, but a truncated one is an error wherever the time stands
faint = series("faint.pvd", ((k, 0, Volume(field * (k != 2)).piece()) for k, field in enumerate(FIELDS + 1)))
kept = pv.Threshold(Input=faint, Scalars=["POINTS", "f"], LowerThreshold=0.5, UpperThreshold=9)
for source in kept, pv.GroupTimeSteps(Input=kept):
    with said("is empty. It keeps its place"):
        np.testing.assert_allclose(np.delete(matrix(pv.BranchMapping(Input=source))[0], 2), np.delete(EXPECTED[0], 2))
steps = [unstructured(volume.piece()) for volume in VOLUMES[:3]]
hollow = write_pvd(Path("hollow.pvd"), [(0, 0, steps[0]), (1, 0, steps[1].NewInstance()), (2, 0, steps[2])])
assert [tree.value_range > 0 for tree in bm.read(hollow)] == [True, False, True]
with said("is empty. It keeps its place"):
    check(pv.OpenDataFile(str(hollow)), expected=bm.distance_matrix(bm.read(hollow)))
for step in 0, 3:
    write_pvd(Path(f"cut{step}.pvd"), [(k, 0, unstructured(volume.piece())) for k, volume in enumerate(VOLUMES)])
    file = Path(f"cut{step}_{step}.vtu")
    file.write_bytes(file.read_bytes()[:-600])
    with said("Error in BranchMapping"):
        reader = pv.PVDReader(FileName=f"cut{step}.pvd")
        reader.UpdatePipeline(0)
        for source in reader, pv.GroupTimeSteps(Input=reader):
            compared = pv.BranchMapping(Input=source)
            compared.UpdatePipeline(0)
            assert not compared.GetClientSideObject().GetOutputDataObject(0).GetNumberOfRows()

# Inputs give their names, and several series are runs
pv.RenameSource("first", plain)
pv.RenameSource("again", changing)
table = pv.servermanager.Fetch(pv.BranchMapping(Input=[plain, changing]), idx=0)
assert {table.GetValueByName(k, "RunId").ToString() for k in range(8)} == {"first", "again"}
assert table.GetValueByName(1, "Name").ToString() == "t=0/again"

# Exodus: blocks that adjoin, and one that is unticked
for number in range(2):
    mesh, writer = vtkMultiBlockDataSet(), vtkExodusIIWriter()
    for block, box in enumerate(([(0, 0, 0), (3, 5, 2)], [(0, 0, 2), (3, 5, 6)])):
        tetrahedra = vtkDataSetTriangleFilter()
        tetrahedra.SetInputData(VOLUMES[number].piece(box))
        tetrahedra.Update()
        mesh.SetBlock(block, tetrahedra.GetOutput())
    writer.SetInputData(mesh)
    writer.SetFileName(f"run{number}.ex2")
    writer.Write()
    del writer
readers = [pv.IOSSReader(FileName=[f"run{number}.ex2"]) for number in range(2)]
for words in "2 blocks adjoin", "Passed over":
    merged = [pv.MergeBlocks(Input=reader) for reader in readers]
    with said(words):
        check(*readers, expected=matrix(pv.BranchMapping(Input=merged, ScalarArray=["POINTS", "f"])))
    for reader in readers:
        reader.ElementBlocks = list(reader.ElementBlocks.Available)[:1]
assert len(bm.read("run*.ex2")) == 2

refused("Resample To Image", [pv.AMRGaussianPulseSource(), pv.AMRGaussianPulseSource()])
