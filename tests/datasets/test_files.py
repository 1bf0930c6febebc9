"""The file types of `bm.read`."""

import numpy as np
import pytest
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkIOLegacy import vtkGenericDataObjectWriter

import branchmapping as bm
from branchmapping.datasets.files.vtk_files import write_vtk
from support import SYNTHETIC
from vtk_support import TTK_MATRIX, heights, nested, sample_fields, through, ttk_parts

pytestmark = pytest.mark.usefixtures("vtk_messages")

STEMS = ["t1", "t2", "t10", "t11"]


def assert_is_the_sample(trees):
    np.testing.assert_allclose(bm.distance_matrix(trees), TTK_MATRIX, rtol=1e-5)


def write_legacy(data, stem, binary=True):
    writer, path = vtkGenericDataObjectWriter(), stem.with_suffix(".vtk")
    writer.SetFileName(str(path))
    writer.SetFileType(2 if binary else 1)
    writer.SetInputData(data)
    writer.Write()
    return path


def write_npy(image, stem):
    np.save(stem, heights(image))
    return stem.with_suffix(".npy")


WRITERS = {
    "vti": write_vtk,
    "vtu": lambda image, stem: write_vtk(through(vtkAppendFilter(), image), stem),
    "legacy": write_legacy,
    "legacy text": lambda image, stem: write_legacy(image, stem, binary=False),
    "npy": write_npy,
}


@pytest.fixture
def folder(tmp_path):
    path = tmp_path / "mes données [1]"
    path.mkdir()
    return path


@pytest.mark.parametrize("kind", WRITERS)
def test_globs_and_lists_come_in_natural_order(kind, folder, monkeypatch):
    paths = [WRITERS[kind](image, folder / stem) for image, stem in zip(sample_fields(), STEMS)]
    monkeypatch.chdir(folder)
    for given in "t*", paths, sorted(map(str, paths)):
        trees = bm.read(given)
        assert [tree.name for tree in trees] == STEMS
        assert_is_the_sample(trees)
    assert [tree.name for tree in bm.read(paths[::-1])] == STEMS[::-1]


@pytest.mark.parametrize("kept", [0, 0.3, 0.6, 0.9])
@pytest.mark.parametrize("kind", WRITERS)
def test_a_truncated_file_is_named(kind, kept, folder):
    path = WRITERS[kind](sample_fields()[0], folder / "cut")
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(bm.InputError, match=r"cut\.\w+ is truncated"):
        bm.read(path)


def test_ttk_parts_in_files_of_their_own_or_a_file_per_member(folder):
    for role, blocks in zip("nas", ttk_parts()):
        for stem, data in zip(STEMS, blocks):
            write_vtk(data, folder / f"{role}_{stem}")
    assert_is_the_sample(bm.read(sorted(folder.iterdir())))
    members = [write_legacy(nested(parts), folder / stem) for stem, parts in zip(STEMS, zip(*ttk_parts()))]
    assert_is_the_sample(bm.read(members))


def write_index(path, kind, entries):
    path.write_text(f'<VTKFile type="{kind}" version="1.0"><{kind}>{"".join(entries)}</{kind}></VTKFile>', "utf-8")
    return path


def test_pvd_steps_are_read_by_time(folder):
    files = [write_vtk(image, folder / f"été {k}").name for k, image in enumerate(sample_fields())]
    entries = [f'<DataSet timestep="{5 * k}" file="{files[k]}"/>' for k in (2, 0, 3, 1)]
    trees = bm.read(write_index(folder / "series.pvd", "Collection", entries))
    assert [tree.fields["TimeValue"] for tree in trees] == [0, 5, 10, 15]
    assert_is_the_sample(trees)
    (folder / files[1]).unlink()
    with pytest.raises(bm.InputError, match=r"été 1\.vti, which does not exist"):
        bm.read(folder / "series.pvd")


def test_a_partitioned_collection_with_named_members(folder):
    files = [write_vtk(image, folder / stem).name for stem, image in zip(STEMS, sample_fields())]
    entries = [
        f'<Partitions index="{k}" name="run {k}"><DataSet index="0" file="{file}"/></Partitions>'
        for k, file in enumerate(files)
    ]
    trees = bm.read(write_index(folder / "all.vtpc", "vtkPartitionedDataSetCollection", entries))
    assert trees[1].name == "all/run 1"
    assert_is_the_sample(trees)
    (folder / files[2]).write_text("<?xml")
    with pytest.raises(bm.InputError, match=r"t10\.vti is truncated"):
        bm.read(folder / "all.vtpc")


TABLE = "sim,time,FILE\n1,10,data/t11.vti\n2,0.5,data/t1.vti\n1,0.5,data/t1.vti\n1,2,data/t10.vti\n1,1.5,data/t2.vti\n"
SAVED_AS = {
    "plain": TABLE.encode(),
    "byte-order mark": TABLE.encode("utf-8-sig"),
    "UTF-16 with tabs": TABLE.replace(",", "\t").encode("utf-16"),
    "semicolons and decimal commas": TABLE.replace(",", ";").replace(".5", ",5").encode(),
    "quoted decimal commas": TABLE.replace("0.5", '"0,5"').replace("1.5", '"1,5"').encode(),
    "blank rows and a title": ("My runs\r\n\r\n" + TABLE.replace("\n", "\r\n,,\r\n")).encode(),
    "another case": TABLE.swapcase().encode(),
    "backslashes and spaces": TABLE.replace("/", "\\").replace(",", " , ").encode(),
}


@pytest.fixture
def database(folder):
    (folder / "runs.cdb" / "data").mkdir(parents=True)
    for stem, image in zip(STEMS, sample_fields()):
        write_vtk(image, folder / "runs.cdb" / "data" / stem)
    return folder / "runs.cdb"


@pytest.mark.parametrize("form", SAVED_AS)
def test_cinema_tables_as_spreadsheets_save_them(form, database):
    (database / "data.csv").write_bytes(SAVED_AS[form])
    trees = bm.read(database, where={"sim": 1}, order_by="time")
    assert [{name.lower(): v for name, v in tree.fields.items()}["time"] for tree in trees] == [0.5, 1.5, 2, 10]
    assert_is_the_sample(trees)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (TABLE, {"where": {"run": 1}}, "no column 'run'. Choose one of: sim, time, FILE"),
        (TABLE, {"where": {"sim": 3}}, "no row with sim = 3. Choose among: 1, 2"),
        (TABLE.replace("t10", "t9"), {}, "'data/t9.vti', which does not exist"),
        (TABLE.replace("FILE", "path"), {}, "no column FILE"),
        (TABLE.replace("1.5", "1,5"), {}, "line 6: .* too many cells"),
        (TABLE.replace("1.5", '"1,500"'), {}, "'1,500' in the column time may be a fraction or thousands"),
        (TABLE.replace("1.5", "#REF!"), {"order_by": "time"}, "no time for data/t2.vti, but '#REF!'"),
        (TABLE.replace("1.5", ""), {"order_by": "time"}, "no time for data/t2.vti"),
    ],
)
def test_cinema_tables_that_cannot_be_used(table, options, message, database):
    (database / "data.csv").write_text(table)
    with pytest.raises(bm.InputError, match=message):
        bm.read(database, **options)


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        ("nowhere/*.vti", {}, "There is no file"),
        (SYNTHETIC / "expected.json", {}, "no type that can be read"),
        (SYNTHETIC, {}, "no Cinema database"),
        ([], {}, "nothing to read"),
        (SYNTHETIC / "fields.vtm", {"order_by": "time"}, "Cinema databases"),
        (
            SYNTHETIC / "fields.vtm",
            {"array": "depth"},
            r"'fields #0': it has no numeric array 'depth' \(it has: height",
        ),
    ],
)
def test_what_cannot_be_read(given, options, message):
    with pytest.raises(bm.InputError, match=message):
        bm.read(given, **options)


@pytest.mark.parametrize("spelling", ["1 200,5", "1.200,5", "1,200.5", "1.2005e3"])
def test_grouped_digits_in_a_cinema_table(spelling, database):
    (database / "data.csv").write_text(f"time;FILE\n{spelling};data/t1.vti\n3,5;data/t2.vti\n")
    assert [tree.fields["time"] for tree in bm.read(database, order_by="time")] == [3.5, 1200.5]
