"""Trees that a helping process builds are those that this one would."""

import shutil
import tempfile
import time
import warnings

import numpy as np
import pytest
from vtkmodules.vtkFiltersCore import vtkPointDataToCellData
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter, vtkShrinkFilter

import branchmapping as bm
from branchmapping.datasets.arrays import find, image_of
from branchmapping.job.sweep import builders, crew
from branchmapping.runtime import helpers
from vtk_support import TimeSource, applied, children, through

pytestmark = pytest.mark.usefixtures("vtk_messages")

FIELDS = np.random.default_rng(0).random((6, 5, 6, 7))


@pytest.fixture
def sent(monkeypatch, tmp_path):
    """Even these small fields go to a helper, from the second on. Lists the helper of each errand."""
    errands = []

    class Punctual(helpers.Helper):
        def __init__(self):
            super().__init__()
            while not self.is_ready:
                time.sleep(0.01)

        def send(self, *arguments):
            errands.append(self)
            return super().send(*arguments)

    monkeypatch.setattr(crew, "Helper", Punctual)
    monkeypatch.setattr(crew, "_BACKLOG", len(FIELDS))
    monkeypatch.setattr(builders, "_FEWEST_SAMPLES", 0)
    monkeypatch.setattr(builders, "_WORTH_HELP_SECONDS", 0)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    yield errands
    assert not list(tmp_path.iterdir())
    assert all(helper._process.poll() is not None for helper in errands)


def moved(values):
    image = image_of(values)
    image.SetOrigin(5, -3, 1)
    image.SetSpacing(0.5, 2, 3)
    return image


def apart(values):
    shrink = vtkShrinkFilter()
    shrink.SetShrinkFactor(1)
    return through(shrink, through(vtkDataSetTriangleFilter(), moved(values)))


def assert_same(found, expected):
    assert len(found) == len(expected)
    for own, other in zip(found, expected):
        assert (own.name, own.fields, own.probes.key) == (other.name, other.fields, other.probes.key)
        for name in "parent", "value", "position", "vertex", "period":
            np.testing.assert_array_equal(getattr(own, name), getattr(other, name))
        np.testing.assert_array_equal(own.probes.node, other.probes.node)
        np.testing.assert_allclose(own.sums.table, other.sums.table, rtol=1e-12)


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (np.array, {}),
        (moved, {"tree_type": "join"}),
        (moved, {"periodic": "xz"}),
        (lambda values: through(vtkPointDataToCellData(), moved(values)), {}),
        (apart, {}),
    ],
)
def test_the_trees_are_the_same(sent, make, options):
    inputs = list(map(make, FIELDS))
    assert_same(bm.read(inputs, threads=2, **options), bm.read(inputs, threads=1, **options))
    assert len(sent) == len(FIELDS) - 1


def test_a_field_that_needs_its_mesh_stays_here(sent):
    inputs = list(map(apart, FIELDS))
    assert_same(bm.read(inputs, periodic="x", threads=2), bm.read(inputs, periodic="x", threads=1))
    assert not sent


def test_the_filter_shows_the_same_regions(sent):
    shown = []
    for threads in 1, 2:
        algorithm = applied(TimeSource(list(map(moved, FIELDS))), Threads=threads)
        algorithm.UpdateTimeStep(1.5)
        shown.append(find(children(algorithm.GetOutputDataObject(2))[0].GetPointData(), "FeatureId"))
    np.testing.assert_array_equal(*shown)
    assert sent and shown[0].max() > 0


def test_warnings_and_errors_come_back(sent):
    fields = FIELDS.copy()
    fields[2, 0, 0, 0] = np.nan
    with pytest.warns(bm.BranchMappingWarning, match=r"#2.*1 of 210 values are NaN"):
        bm.read(list(fields), threads=2)
    fields[2] = np.nan
    with pytest.raises(bm.InputError, match=r"#2.*all values are NaN"):
        bm.read(list(fields), threads=2)
    assert len(set(sent)) == 2


@pytest.mark.parametrize("mishap", ["killed", "folder removed", "no interpreter"])
def test_a_failing_helper_costs_one_warning_and_no_tree(sent, monkeypatch, mishap):
    def send_then_fail(helper, *arguments):
        errand = send(helper, *arguments)
        if errand == 1 and mishap == "killed":
            helper._process.kill()
            helper._process.wait()
        elif errand == 1:
            shutil.rmtree(helper._folder, ignore_errors=True)
        return errand

    send = crew.Helper.send
    monkeypatch.setattr(crew.Helper, "send", send_then_fail)
    if mishap == "no interpreter":
        monkeypatch.setattr(helpers, "quickest_interpreter", lambda: None)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        trees = bm.read(list(FIELDS), threads=2)
    assert ["A helping process failed" in str(warning.message) for warning in caught] == [True]
    assert_same(trees, bm.read(list(FIELDS), threads=1))


def test_a_helper_ends_and_tidies_up_when_its_job_is_gone(sent):
    helper = crew.Helper()
    helper._process.stdin.close()
    assert helper._process.wait(30) == 0
    assert not helper._folder.exists()
