"""The quick reader gives what VTK's gives, or leaves the file to it."""

import numpy as np
import pytest
from vtkmodules import vtkIOXML
from vtkmodules.vtkCommonDataModel import vtkRectilinearGrid

import branchmapping as bm
from branchmapping.datasets.arrays import add_arrays, field_data, image_of, numeric_names, to_numpy, to_vtk
from branchmapping.datasets.files.vtk_files import new_reader, read_quickly
from branchmapping.datasets.meshes.cells import stored_points

pytestmark = pytest.mark.usefixtures("vtk_messages")

RNG = np.random.default_rng(0)


def grid(kind="vti"):
    data = image_of(RNG.random((16, 32, 32)), "f")  # a whole number of compressed blocks
    data.SetExtent(3, 34, -2, 29, 0, 15)
    data.SetSpacing(0.5, 2, 3)
    if kind == "vtr":
        image, data = data, vtkRectilinearGrid()
        data.SetExtent(image.GetExtent())
        data.GetPointData().ShallowCopy(image.GetPointData())
        for axis, size in zip("XYZ", (32, 32, 16)):
            getattr(data, f"Set{axis}Coordinates")(to_vtk(axis, np.cumsum(RNG.random(size))))
    data.GetPointData().SetVectors(to_vtk("wind", RNG.random((data.GetNumberOfPoints(), 3), np.float32)))
    types = np.int8, np.uint8, np.int16, np.uint32, np.int64
    add_arrays(data.GetCellData(), {t.__name__: RNG.integers(0, 99, data.GetNumberOfCells()).astype(t) for t in types})
    add_arrays(data.GetFieldData(), {"TimeValue": [2.5], "run": np.array(["über"])})
    return data


def written(data, folder, *settings):
    writer = vtkIOXML.vtkXMLImageDataWriter() if data.IsA("vtkImageData") else vtkIOXML.vtkXMLRectilinearGridWriter()
    path = folder / f"grid.{writer.GetDefaultFileExtension()}"
    writer.SetFileName(str(path))
    writer.SetInputData(data)
    for setting in settings:
        getattr(writer, setting)()
    assert writer.Write()
    return path


def contents(data):
    groups = data.GetPointData(), data.GetCellData()
    arrays = [(group, k, to_numpy(group.GetArray(k))) for group in groups for k in range(group.GetNumberOfArrays())]
    described = [(a.dtype, a.shape, a.tobytes(), group.IsArrayAnAttribute(k)) for group, k, a in arrays]
    return (
        data.GetExtent(),
        stored_points(data).tobytes(),
        field_data(data),
        list(map(numeric_names, groups)),
        described,
    )


@pytest.mark.parametrize("kind", ["vti", "vtr"])
@pytest.mark.parametrize("mode", ["SetDataModeToBinary", "SetDataModeToAppended"])
@pytest.mark.parametrize("header", ["SetHeaderTypeToUInt32", "SetHeaderTypeToUInt64"])
@pytest.mark.parametrize("compressor", ["SetCompressorTypeToZLib", "SetCompressorTypeToNone"])
def test_it_gives_what_vtk_gives(tmp_path, kind, mode, header, compressor):
    path = written(grid(kind), tmp_path, mode, header, compressor)
    reader = new_reader(path)
    reader.Update()
    assert contents(read_quickly(path)) == contents(reader.GetOutput())


@pytest.mark.parametrize(
    "setting", ["SetDataModeToAscii", "EncodeAppendedDataOff", "SetCompressorTypeToLZ4", "SetByteOrderToBigEndian"]
)
def test_other_encodings_are_left_to_vtk(tmp_path, setting):
    data = grid()
    path = written(data, tmp_path, setting)
    assert read_quickly(path) is None
    assert bm.read([path, data])[0].value.tolist() == pytest.approx(bm.read([data])[0].value.tolist())


def test_so_are_pieces_strings_and_named_components(tmp_path):
    with_text, with_names = grid(), grid()
    add_arrays(with_text.GetPointData(), {"text": np.full(with_text.GetNumberOfPoints(), "a")})
    with_names.GetPointData().GetVectors().SetComponentName(0, "east")
    for data in with_text, with_names:
        assert read_quickly(written(data, tmp_path)) is None
    path = written(grid(), tmp_path)
    path.write_bytes(path.read_bytes().replace(b'WholeExtent="3 34', b'WholeExtent="0 34'))
    assert read_quickly(path) is None


@pytest.mark.parametrize("mode", ["SetDataModeToBinary", "SetDataModeToAppended"])
@pytest.mark.parametrize("compressor", ["SetCompressorTypeToZLib", "SetCompressorTypeToNone"])
def test_a_damaged_file_is_not_taken(tmp_path, mode, compressor):
    path = written(grid(), tmp_path, mode, compressor)
    whole = path.read_bytes()
    middle = len(whole) // 2
    for damaged in (
        whole[:middle],
        whole[:-40],
        whole[:middle] + bytes(400) + whole[middle + 400 :],
        whole.replace(b"3 34 -2 29", b"3 35 -2 29"),
    ):
        path.write_bytes(damaged)
        assert read_quickly(path) is None
