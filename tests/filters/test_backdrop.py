"""The backdrop has the shades of Segmentation in every place."""

import numpy as np
import pytest
from vtkmodules.vtkFiltersCore import vtkPointDataToCellData

from branchmapping.datasets.arrays import find, image_of, to_numpy
from branchmapping.datasets.meshes.cells import stored_points
from branchmapping.filters import Backdrop
from piece_support import unstructured
from vtk_support import applied, children, nested, through

pytestmark = pytest.mark.usefixtures("vtk_messages")

Y, X = np.mgrid[:30, :50]
FIELDS = [
    np.exp(-((X - x) ** 2 + (Y - 12) ** 2) / 9) + np.exp(-((X - 40) ** 2 + (Y - 20) ** 2) / 4) / 2 for x in (8, 11)
]


def segmentation_and_backdrop(meshes):
    segmentation = applied(nested(meshes), Layout="side by side", PersistenceThreshold=5).GetOutputDataObject(2)
    return children(segmentation), through(Backdrop(), segmentation)


def test_the_strips_give_each_sample_its_shade_with_far_fewer_points():
    meshes, backdrop = segmentation_and_backdrop(list(map(image_of, FIELDS)))
    points, shades = stored_points(backdrop), find(backdrop.GetPointData(), "FeatureShade")
    cells = backdrop.GetStrips()
    strips = iter(np.split(to_numpy(cells.GetConnectivityArray()), to_numpy(cells.GetOffsetsArray())[1:-1]))
    for mesh in meshes:
        places, wanted = (
            a.reshape(30, 50, 3) for a in (stored_points(mesh), find(mesh.GetPointData(), "FeatureShade"))
        )
        for row in range(29):
            strip = next(strips)
            for own, edge in (row + 1, strip[::2]), (row, strip[1::2]):
                assert (points[edge, 1:] == places[own, 0, 1:]).all()
                drawn = [np.interp(places[own, :, 0], points[edge, 0], level, -1, -1) for level in shades[edge].T]
                np.testing.assert_array_equal(np.transpose(drawn), wanted[own])
    assert len(points) < 0.6 * len(meshes) * X.size


@pytest.mark.parametrize("convert", [unstructured, lambda image: through(vtkPointDataToCellData(), image)])
def test_other_flat_meshes_pass_as_they_are(convert):
    meshes, backdrop = segmentation_and_backdrop([convert(image_of(values)) for values in FIELDS])
    assert backdrop.GetNumberOfPolys() == sum(mesh.GetNumberOfCells() for mesh in meshes)
    assert backdrop.GetPointData().HasArray("FeatureShade") or backdrop.GetCellData().HasArray("FeatureShade")


def test_volumes_have_none():
    assert not segmentation_and_backdrop([image_of(np.array([v, v / 2])) for v in FIELDS])[1].GetNumberOfPoints()
