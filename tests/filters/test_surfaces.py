"""The port Surfaces, against balls and discs of known radius."""

import numpy as np
import pytest
from vtkmodules.vtkCommonCore import vtkIdList, vtkPoints
from vtkmodules.vtkCommonDataModel import VTK_POLYHEDRON, vtkRectilinearGrid, vtkStructuredGrid, vtkUnstructuredGrid
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from branchmapping.datasets.arrays import add_arrays, find, image_of, to_numpy, to_vtk
from vtk_support import applied, children, point_data

pytestmark = pytest.mark.usefixtures("vtk_messages")

#: Cones of these heights and of slope 1, cut at the level 1.
CENTRES, HEIGHTS = np.array([[8.2, 10, 9.7], [21, 9.5, 10]]), (7.0, 5.5)


def mesh_of(kind, dimension):
    axes = [np.linspace(0, 30, 41), np.linspace(0, 20, 29), np.linspace(0, 20, 25) if dimension == 3 else np.zeros(1)]
    if kind == "stretched":
        axes[0] = 30 * np.linspace(0, 1, 51) ** 1.3
        mesh = vtkRectilinearGrid()
        for name, along in zip("XYZ", axes):
            getattr(mesh, f"Set{name}Coordinates")(to_vtk(name, along))
    elif kind == "curved":
        z, y, x = (along.ravel() for along in np.meshgrid(*axes[::-1], indexing="ij"))
        mesh, points = vtkStructuredGrid(), vtkPoints()
        points.SetData(to_vtk("Points", np.column_stack([x, y + np.sin(x / 4), z])))
        mesh.SetPoints(points)
    else:
        mesh = image_of(np.zeros((1, 1, 1)))
        mesh.GetPointData().Initialize()
        mesh.SetSpacing(0.75, 20 / 28, 20 / 24)
    mesh.SetDimensions(*map(len, axes))
    if kind != "unstructured":
        return mesh
    append = vtkAppendFilter()
    append.SetInputData(mesh)
    append.Update()
    return append.GetOutput()


def with_cones(mesh, dimension, on_cells, sign=1):
    places = np.array([mesh.GetPoint(k) for k in range(mesh.GetNumberOfPoints())])
    if on_cells:
        boxes = np.empty((mesh.GetNumberOfCells(), 6))
        for cell, box in enumerate(boxes):
            mesh.GetCellBounds(cell, box)
        places = (boxes[:, ::2] + boxes[:, 1::2]) / 2
    cones = [top - np.linalg.norm((places - centre)[:, :dimension], axis=1) for centre, top in zip(CENTRES, HEIGHTS)]
    add_arrays(mesh.GetCellData() if on_cells else mesh.GetPointData(), {"f": sign * np.max(cones, axis=0)})
    return mesh


def shells(algorithm, dimension):
    """For each feature of the first member, its cells as rows of point numbers; and all points."""
    data = algorithm.GetOutputDataObject(6)
    cells = to_numpy((data.GetPolys() if dimension == 3 else data.GetLines()).GetConnectivityArray())
    cells = cells.reshape(-1, dimension)
    ids, members = (point_data(algorithm, 6, name)[cells] for name in ("FeatureId", "MemberId"))
    assert (ids == ids[:, :1]).all()
    found = {feature: cells[(ids[:, 0] == feature) & (members[:, 0] == 0)] for feature in np.unique(ids)}
    return found, to_numpy(data.GetPoints().GetData())[:, :dimension]


def is_closed(cells):
    """Each point or edge is left as often as it is entered, so that the cells also face one way."""
    start, end = cells.T if cells.shape[1] == 2 else (cells.ravel(), np.roll(cells, 1, axis=1).ravel())
    forth, back = (start, end) if cells.shape[1] == 2 else (start * 2**32 + end, end * 2**32 + start)
    return np.array_equal(np.sort(forth), np.sort(back))


def content(cells, points):
    return np.linalg.det(points[cells]).sum() / (6 if cells.shape[1] == 3 else 2)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize(
    ("kind", "on_cells", "sign"),
    [(kind, False, 1) for kind in ("image", "stretched", "curved", "unstructured")]
    + [("image", True, 1), ("unstructured", True, 1), ("image", False, -1)],
)
def test_each_region_is_enclosed_smoothly(kind, on_cells, sign, dimension):
    mesh = with_cones(mesh_of(kind, dimension), dimension, on_cells, sign)
    options = {"TreeType": "split" if sign > 0 else "join", "PersistenceThreshold": 10}
    algorithm = applied(mesh, mesh, Regions="level", RegionLevel=sign, **options)
    found, points = shells(algorithm, dimension)
    assert len(found) == 2
    for cells in found.values():
        own = points[np.unique(cells)]
        which = int(own[:, 0].mean() > 15)
        radius = HEIGHTS[which] - 1
        off = np.linalg.norm(own - CENTRES[which, :dimension], axis=1) - radius
        assert is_closed(cells)
        assert abs(off).max() < (0.5 if on_cells else 0.15)  # a sample is 0.75 wide
        ball = np.pi * radius**2 * (4 / 3 * radius if dimension == 3 else 1)
        assert abs(content(cells, points)) == pytest.approx(ball, rel=0.05)
        assert dimension == 2 or content(cells, points) > 0, "it faces inward"


@pytest.mark.parametrize("kind", ["image", "unstructured"])
def test_basins_are_closed_at_the_border_and_fill_the_volume(kind):
    mesh = with_cones(mesh_of(kind, 3), 3, False)
    found, points = shells(applied(mesh, mesh, Regions="basins", PersistenceThreshold=10), 3)
    assert all(map(is_closed, found.values()))
    assert sum(content(cells, points) for cells in found.values()) == pytest.approx(30 * 20 * 20, rel=0.02)
    assert points.min() >= -1e-9


def test_in_noise_every_feature_has_a_closed_surface_unless_switched_off():
    members = [image_of(np.random.default_rng(0).random((9, 10, 11)))] * 2
    algorithm = applied(*members)
    found, _ = shells(algorithm, 3)
    assert set(found) == set(point_data(algorithm, 1, "FeatureId"))
    assert all(map(is_closed, found.values()))
    assert not applied(*members, ComputeSurfaces=False).GetOutputDataObject(6).GetNumberOfPoints()


def test_the_shade_shows_the_field_between_and_under_the_regions():
    mesh = with_cones(mesh_of("image", 2), 2, False)
    data = children(applied(mesh, mesh, PersistenceThreshold=10).GetOutputDataObject(2))[0].GetPointData()
    values, ids, color, shade = (find(data, name) for name in ("f", "FeatureId", "FeatureColor", "FeatureShade"))
    order = np.argsort(values)
    between = shade[order[ids[order] < 0]].astype(int)
    assert not np.ptp(between, axis=1).any()
    assert (np.diff(between[:, 0]) >= 0).all()
    assert np.ptp(between) > 80
    for feature in range(2):
        off = np.linalg.norm(shade.astype(int) - color, axis=1)[order[ids[order] == feature]]
        assert off[-1] < 15 < 60 < off[0]


def test_polyhedra_give_the_surface_of_the_boxes_that_they_are():
    radius = np.linalg.norm(np.indices((9, 9, 9)) - np.array([4.2, 4, 3.9])[:, None, None, None], axis=0)
    image, mesh, points = image_of(-radius), vtkUnstructuredGrid(), vtkPoints()
    points.SetData(to_vtk("Points", np.array([image.GetPoint(k) for k in range(radius.size)])))
    mesh.SetPoints(points)
    mesh.GetPointData().ShallowCopy(image.GetPointData())
    sides = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]]
    for cell in range(image.GetNumberOfCells()):
        corners, stream = [image.GetCell(cell).GetPointId(k) for k in range(8)], vtkIdList()
        for entry in [6, *(entry for side in sides for entry in (4, *(corners[k] for k in side)))]:
            stream.InsertNextId(entry)
        mesh.InsertNextCell(VTK_POLYHEDRON, stream)
    found, places = shells(applied(mesh, mesh, Regions="level", RegionLevel=-3, PersistenceThreshold=10), 3)
    assert abs(np.linalg.norm(places[found[0]] - [3.9, 4, 4.2], axis=2) - 3).max() < 0.2
    assert content(found[0], places) == pytest.approx(4 / 3 * np.pi * 27, rel=0.1)
