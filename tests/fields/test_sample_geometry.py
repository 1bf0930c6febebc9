"""The measures of analytic shapes, on every kind of mesh."""

import numpy as np
import pytest
from vtkmodules.vtkCommonDataModel import vtkRectilinearGrid
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkStripper
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter, vtkImageDataToPointSet
from vtkmodules.vtkFiltersSources import vtkCellTypeSource, vtkSphereSource

from branchmapping.datasets.arrays import image_of, to_numpy, to_vtk
from branchmapping.datasets.meshes.sample_geometry import sample_geometry
from branchmapping.fields.budget import Budget
from branchmapping.fields.geometry import group_sums
from support import ENGINES
from vtk_support import through

pytestmark = pytest.mark.usefixtures("vtk_messages")
SIDE = 33
CENTRE = np.array([0.1, -0.05, 0.15])


def image():
    mesh = image_of(np.zeros((SIDE,) * 3))
    mesh.SetSpacing([2.6 / (SIDE - 1)] * 3)
    mesh.SetOrigin(-1.3, -1.3, -1.3)
    return mesh


def turned():
    mesh = image()
    mesh.SetDirectionMatrix(0.6, -0.8, 0, 0.8, 0.6, 0, 0, 0, 1)
    mesh.SetOrigin(0.26, -1.82, -1.3)
    return mesh


def stretched():
    mesh, even = vtkRectilinearGrid(), np.linspace(-1, 1, SIDE)
    mesh.SetDimensions(SIDE, SIDE, SIDE)
    for axis, direction in zip("XYZ", (1, -1, 1)):
        getattr(mesh, f"Set{axis}Coordinates")(to_vtk(axis, direction * 1.3 * even + 0.3 * (1 - even**2)))
    return mesh


def curvilinear():
    mesh = through(vtkImageDataToPointSet(), image())
    points = to_numpy(mesh.GetPoints().GetData())
    mesh.GetPoints().SetData(to_vtk("", points + 0.1 * np.sin(3 * points) + 0.08 * np.sin(2 * points[:, [1, 2, 0]])))
    return mesh


MESHES = {
    "image": image,
    "turned": turned,
    "stretched": stretched,
    "curvilinear": curvilinear,
    "hexahedra": lambda: through(vtkAppendFilter(), curvilinear()),
    "voxels": lambda: through(vtkAppendFilter(), stretched()),
    "tetrahedra": lambda: through(vtkDataSetTriangleFilter(), curvilinear()),
}


def everything(geometry):
    weight, position = geometry.at(np.arange(geometry.samples))
    return weight, np.transpose(position)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("on_cells", [False, True])
@pytest.mark.parametrize("kind", MESHES)
def test_a_ball(kind, on_cells, engine):
    mesh = MESHES[kind]()
    geometry = sample_geometry(mesh, on_cells)
    assert geometry.samples == (mesh.GetNumberOfCells() if on_cells else mesh.GetNumberOfPoints())
    position, box = everything(geometry)[1], np.zeros(6)
    if on_cells:
        mesh.GetCellBounds(1234, box)
        assert (box[::2] < position[1234]).all() and (position[1234] < box[1::2]).all()
    else:
        np.testing.assert_allclose(position[1234], mesh.GetPoint(1234))
    values = 1 - ((position - CENTRE) ** 2).sum(axis=1)
    sums = group_sums(geometry, values, np.where(values > 0, 0, -1), CENTRE[None], None, Budget(engine=engine))
    found = np.ravel(list(sums.columns().values()))
    np.testing.assert_allclose(found[:3], [4 / 3 * np.pi, 8 / 15 * np.pi, 0.4], rtol=0.015)
    np.testing.assert_allclose(found[3:6], CENTRE, atol=0.01)
    np.testing.assert_allclose(found[6:], np.add.outer(CENTRE, [-1, 1]).ravel(), atol=0.12)


@pytest.mark.parametrize("on_cells", [False, True])
@pytest.mark.parametrize(("cell_type", "axes"), [(3, 1), (5, 2), (9, 2), (22, 2), (10, 3), (13, 3), (14, 3), (24, 3)])
def test_cells_of_any_type_fill_their_box(cell_type, axes, on_cells):
    source = vtkCellTypeSource()
    source.SetCellType(cell_type)
    source.SetBlocksDimensions(2, 3, 4)
    source.Update()
    weight, position = everything(sample_geometry(source.GetOutput(), on_cells))
    assert weight.sum() == pytest.approx(np.prod([2, 3, 4][:axes]))
    np.testing.assert_allclose((weight @ position / weight.sum())[:axes], [1, 1.5, 2][:axes])


def test_a_sphere_of_strips_has_its_area():
    sphere = vtkSphereSource()
    sphere.SetThetaResolution(60)
    sphere.SetPhiResolution(60)
    sphere.Update()
    assert everything(sample_geometry(through(vtkStripper(), sphere.GetOutput()), False))[0].sum() == pytest.approx(
        np.pi, rel=0.005
    )


@pytest.mark.parametrize("kind", [None, vtkImageDataToPointSet, vtkAppendFilter])
def test_cells_that_do_not_count_and_cells_across_a_seam(kind):
    mesh = image_of(np.zeros((3, 4)))
    mesh = through(kind(), mesh) if kind else mesh
    counted = np.arange(6) != 0
    assert everything(sample_geometry(mesh, True, counted))[0].tolist() == [0, 1, 1, 1, 1, 1]
    assert everything(sample_geometry(mesh, False, counted))[0][[0, 1, 5]].tolist() == [0, 0.25, 0.75]
    assert everything(sample_geometry(mesh, False, None, [3, 0, 0]))[0].sum() == 6
    if kind is not vtkAppendFilter:
        assert everything(sample_geometry(mesh, False, None, [4, 3, 0]))[0].tolist() == [1] * 12


def test_a_mesh_is_measured_again_only_if_it_changed():
    mesh = through(vtkAppendFilter(), image_of(np.zeros((3, 4))))
    first = sample_geometry(mesh, True)
    assert sample_geometry(through(vtkAppendFilter(), mesh), True) is first
    mesh.GetPoints().SetData(to_vtk("", 2 * to_numpy(mesh.GetPoints().GetData())))
    assert everything(sample_geometry(mesh, True))[0].tolist() == [4] * 6
