import numpy as np
import pytest

import branchmapping as bm
from branchmapping.datasets.arrays import find
from branchmapping.filters import CompareMembers, DistanceHeatMap
from vtk_support import (
    TTK_MATRIX,
    TimeSource,
    applied,
    cell_data,
    children,
    heights,
    matrix_of,
    point_data,
    sample_fields,
    through,
)

pytestmark = pytest.mark.usefixtures("vtk_messages")


def compared(source, *members):
    algorithm = CompareMembers()
    algorithm.SetInputConnection(source.GetOutputPort(0))
    if members:
        algorithm.SetMembers(*members)
    algorithm.Update()
    return algorithm


def edits(algorithm, name):
    return find(algorithm.GetOutputDataObject(0).GetRowData(), name)


def test_two_steps_of_a_series_with_their_edits_by_cost():
    images = sample_fields()
    tracker, heat_map = applied(TimeSource(images)), DistanceHeatMap()
    heat_map.SetInputConnection(tracker.GetOutputPort(0))
    pair = compared(heat_map, 3, 1)
    costs = edits(pair, "Cost")
    assert costs.sum() ** 0.5 == pytest.approx(TTK_MATRIX[3, 1], rel=1e-5)
    assert (np.diff(costs) <= 0).all()
    left, right = children(pair.GetOutputDataObject(2))
    np.testing.assert_array_equal([heights(left), heights(right)], [heights(images[3]), heights(images[1])])
    assert left.GetBounds()[1] < right.GetBounds()[0]

    tracker.UpdateTimeStep(1.0)
    np.testing.assert_array_equal(heights(tracker.GetOutputDataObject(2).GetBlock(0)), heights(images[2]))


def test_matched_branches_share_a_colour_and_the_others_are_grey():
    pair = compared(applied(*sample_fields()), 0, 2)
    is_matched = (edits(pair, "LeafA") >= 0) & (edits(pair, "LeafB") >= 0)
    assert 0 < is_matched.sum() < len(is_matched)
    for data, port in (point_data, 1), (cell_data, 3), (point_data, 4):
        edit, side, color = (data(pair, port, name) for name in ("Edit", "MemberId", "FeatureColor"))
        assert [len(set(side[edit == k])) == 2 for k in range(len(is_matched))] == is_matched.tolist()
        np.testing.assert_array_equal(np.ptp(color, axis=1) > 0, is_matched[edit])
        assert len(set(map(tuple, color))) == is_matched.sum() + 1
    own = point_data(pair, 1, "MemberId") == 1
    peaks = edits(pair, "LeafValueB")[point_data(pair, 1, "Edit")[own]]
    np.testing.assert_array_equal(point_data(pair, 1, "Scalar")[own], peaks)


@pytest.mark.parametrize("method", bm.METHODS)
def test_by_default_the_farthest_pair_under_any_method(method):
    tracker = applied(*sample_fields(), Method=method, Matching="topology+position")
    matrix, pair = matrix_of(tracker), compared(tracker)
    total = edits(pair, "Cost").max() if method == "worst_branch" else edits(pair, "Cost").sum()
    assert total**0.5 == pytest.approx(matrix.max())
    assert (cell_data(pair, 3, "Edit") >= 0).all()


def test_bad_members_and_a_foreign_input_are_refused(vtk_messages):
    compared(applied(*sample_fields()), 0, 4)
    assert "no members 0 and 4. Choose from 0 to 3" in vtk_messages.take()
    compared(applied(*sample_fields(), ComputeMatrix=False))
    assert "farthest member is not known" in vtk_messages.take()
    through(CompareMembers(), sample_fields()[0])
    assert "does not come from Branch Mapping" in vtk_messages.take()
