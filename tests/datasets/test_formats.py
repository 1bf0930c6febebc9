"""NetCDF, Exodus, VTKHDF, pictures, stacks of arrays, and xarray."""

import numpy as np
import pytest
import xarray as xr
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter
from vtkmodules.vtkIOExodus import vtkExodusIIWriter
from vtkmodules.vtkIOHDF import vtkHDFWriter
from vtkmodules.vtkIOImage import vtkPNGWriter, vtkTIFFWriter

import branchmapping as bm
from branchmapping.cli import main
from branchmapping.datasets.arrays import image_of
from piece_support import Volume, unstructured
from vtk_support import TimeSource, nested, through

pytestmark = [pytest.mark.usefixtures("vtk_messages"), pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")]

SERIES = np.random.default_rng(0).random((3, 4, 5, 6))
PLACES = {"time": [0.0, 6, 18], "z": [0.0, 1, 3, 7], "lat": np.arange(5) * 2.0, "lon": np.arange(6) * 60.0}


def digests(trees):
    return [tree.normal.digest for tree in trees]


def expected(series=SERIES, **options):
    return digests(bm.read(list(series), **options))


def labelled(values=SERIES, **notes):
    array = xr.DataArray(values, PLACES, name="f", attrs=notes)
    array.time.attrs["units"] = "hours since 2020-01-01"
    return array


def write(writer, source, path):
    writer.SetFileName(str(path))
    writer.SetInputConnection(source.GetOutputPort()) if source.IsA("vtkAlgorithm") else writer.SetInputData(source)
    writer.Write()
    return path


def test_xarray_has_its_coordinates_and_times_in_any_order_of_axes():
    for given in labelled(), labelled().transpose("lon", "time", "z", "lat"), labelled().to_dataset():
        trees = bm.read(given, periodic="x")
        assert digests(trees) == expected(periodic="x")
        assert [tree.fields["TimeValue"] for tree in trees] == PLACES["time"]
        z, y, x = np.unravel_index(SERIES[0].argmax(), SERIES.shape[1:])
        assert trees[0].position[trees[0].value.argmax()].tolist() == [60 * x, 2 * y, PLACES["z"][z]]
        assert trees[0].period.tolist() == [360, 0, 0]


def test_a_single_volume_is_one_member_and_an_ensembles_axis_gives_runs():
    assert digests(bm.read(labelled()[0])) == digests(bm.read(xr.DataArray(SERIES[0]))) == expected()[:1]
    assert digests(bm.read(xr.DataArray(SERIES[0]), stacked=True)) == expected(SERIES[0])
    trees = bm.read(labelled().rename(z="member"))
    assert digests(trees) == expected(SERIES.swapaxes(0, 1).reshape(12, 5, 6))
    assert [tree.fields["RunId"] for tree in trees[::3]] == [f"member={z:.1f}" for z in PLACES["z"]]
    assert len({tree.name for tree in trees}) == 12


def test_dates_name_the_members():
    trees = bm.read(xr.decode_cf(labelled().to_dataset()))
    assert trees[2].name == "2020-01-01T18:00:00"
    assert trees[2].fields["TimeValue"] - trees[0].fields["TimeValue"] == 0.75


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_netcdf(form, tmp_path):
    data = xr.Dataset({"f": labelled(), "surface": labelled()[:, 0].drop_vars("z")})
    for name, steps in ("b.nc", [0, 1]), ("a.nc", [2]):
        data.isel(time=steps).to_netcdf(tmp_path / name, format=form)
    trees = bm.read(tmp_path / "*.nc")
    assert digests(trees) == expected()
    assert [tree.fields["TimeValue"] for tree in trees] == PLACES["time"]
    assert digests(bm.read(tmp_path / "*.nc", "surface")) == expected(SERIES[:, 0])
    assert main(["matrix", str(tmp_path / "*.nc"), "--time-stride", "2", "-o", str(tmp_path / "m.npy")]) == 0
    assert np.load(tmp_path / "m.npy")[0, 1] == pytest.approx(bm.distance(*bm.read(list(SERIES[::2]))))
    with pytest.raises(bm.InputError, match=r"no variable 'g'. Choose one of: f, surface"):
        bm.read(tmp_path / "a.nc", "g")


@pytest.mark.filterwarnings("ignore:.*are NaN, infinite or masked")
@pytest.mark.parametrize(
    "encoding",
    [
        {"_FillValue": 2.0},
        {"missing_value": -1.0, "_FillValue": None},
        {"dtype": "int16", "_FillValue": -32767, "scale_factor": 2.0**-14, "add_offset": 0.5},
    ],
)
def test_a_files_own_fill_value(encoding, tmp_path):
    holed = np.where(np.indices(SERIES.shape)[3] == 0, np.nan, np.round(SERIES * 2**14) / 2**14)
    labelled(holed).to_netcdf(tmp_path / "a.nc", encoding={"f": encoding})
    assert digests(bm.read(tmp_path / "a.nc")) == expected(holed)
    with xr.open_dataset(tmp_path / "a.nc", decode_cf=False) as raw:
        assert [len(tree.leaves) for tree in bm.read(raw)] == [len(tree.leaves) for tree in bm.read(list(holed))]


@pytest.mark.filterwarnings("ignore:.*blocks adjoin", "ignore:Passed over")
def test_exodus_in_blocks_and_in_time(tmp_path):
    def blocks(values):
        boxes = [(0, 0, 0), (3, 4, 2)], [(0, 0, 2), (3, 4, 5)]
        return nested([through(vtkDataSetTriangleFilter(), Volume(values).piece(box)) for box in boxes])

    writer = vtkExodusIIWriter()
    writer.WriteAllTimeStepsOn()
    writer.SetStoreDoubles(1)
    trees = bm.read(write(writer, TimeSource(list(map(blocks, SERIES))), tmp_path / "run.ex2"), "f")
    assert digests(trees) == digests(bm.read(list(map(blocks, SERIES))))
    assert len(trees) == 3


def test_vtkhdf(tmp_path):
    source = TimeSource([unstructured(image_of(values)) for values in SERIES])
    trees = bm.read(write(vtkHDFWriter(), source, tmp_path / "run.vtkhdf"))
    assert digests(trees) == expected()
    assert [tree.name for tree in trees] == ["t=0", "t=0.5", "t=1"]


def test_pictures_and_stacks_of_them(tmp_path):
    levels = np.uint16(SERIES[0] * 60000)
    picture = write(vtkPNGWriter(), image_of(levels[0]), tmp_path / "a.png")
    stack = write(vtkTIFFWriter(), image_of(levels), tmp_path / "a.tif")
    assert digests(bm.read(picture) + bm.read(stack)) == expected([levels[0], levels])


def test_an_array_with_an_axis_of_members(tmp_path):
    np.save(tmp_path / "a.npy", SERIES)
    np.savez(tmp_path / "a.npz", f=SERIES, g=SERIES[0])
    for given, array in (SERIES, None), (tmp_path / "a.npy", None), (tmp_path / "a.npz", "f"):
        assert digests(bm.read(given, array, stacked=True)) == expected()
    with pytest.raises(bm.InputError, match=r"several arrays\. Choose one of: f, g"):
        bm.read(tmp_path / "a.npz")
    with pytest.raises(bm.InputError, match="stacked"):
        bm.read(SERIES)


WRITERS = {
    "a.nc": lambda path: labelled().to_netcdf(path),
    "classic.nc": lambda path: labelled().to_netcdf(path, format="NETCDF3_CLASSIC"),
    "a.png": lambda path: write(vtkPNGWriter(), image_of(np.uint16(SERIES.reshape(12, 30) * 60000)), path),
    "a.tif": lambda path: write(vtkTIFFWriter(), image_of(np.uint16(SERIES.reshape(3, 20, 6) * 60000)), path),
    "a.vtkhdf": lambda path: write(vtkHDFWriter(), unstructured(image_of(SERIES[0])), path),
    "a.ex2": lambda path: write(vtkExodusIIWriter(), through(vtkDataSetTriangleFilter(), image_of(SERIES[0])), path),
}


@pytest.mark.parametrize("kept", [0, 0.4, 0.95])
@pytest.mark.parametrize("name", WRITERS)
def test_a_truncated_file_of_these_formats_is_named(name, kept, tmp_path):
    path = tmp_path / name
    WRITERS[name](path)
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(bm.InputError, match=f"{name} is truncated"):
        bm.read(path)


def test_exodus_in_a_file_per_rank(tmp_path):
    for rank, box in enumerate(([(0, 0, 0), (3, 4, 2)], [(0, 0, 2), (3, 4, 5)])):
        pieces = [through(vtkDataSetTriangleFilter(), Volume(values).piece(box)) for values in SERIES]
        writer = vtkExodusIIWriter()
        writer.WriteAllTimeStepsOn()
        writer.SetStoreDoubles(1)
        write(writer, TimeSource(pieces), tmp_path / f"run.e.2.{rank}")
        del writer
    whole = [through(vtkDataSetTriangleFilter(), Volume(values).piece()) for values in SERIES]
    assert digests(bm.read(tmp_path / "run.e.*", "f")) == digests(bm.read(whole))
