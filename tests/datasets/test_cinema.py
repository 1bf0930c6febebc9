"""Cinema tables: ParaView's export, numbers that may mean two things, and `where`."""

import re

import numpy as np
import pytest

import branchmapping as bm
from branchmapping.datasets.files.cinema import cinema_column, cinema_entries

# The layout that Save Extracts of ParaView 5.11 writes.
EXTRACTS = "producer,time,phi,FILE_csv,FILE_png,FILE_pvti,FILE_pvtp\n" + "".join(
    f"CSV1,{t},,table{t}.csv,,,\nPNG1,{t},000.00,,view{t}.png,,\nVTI1,{t},,,,grid{t}.pvti,\nVTP1,{t},,,,,skin{t}.pvtp\n"
    for t in range(2)
)


@pytest.fixture
def entries(tmp_path):
    def read(table, where=None, order_by=()):
        (tmp_path / "data.csv").write_text(table, "utf-8")
        for name in re.findall(r"\w+\.[a-z]{3,}", table):
            (tmp_path / name).touch()
        return cinema_entries(tmp_path, where or {}, order_by)

    return read


def stems(found):
    return " ".join(path.stem for path, _ in found)


def column_of(cells, delimiter=";", beside="a"):
    return "\n".join([f"x{delimiter}y{delimiter}FILE", *(delimiter.join([cell, beside, "f.npy"]) for cell in cells)])


@pytest.mark.parametrize(
    ("table", "where", "expected"),
    [
        (EXTRACTS, {"producer": "vti1"}, "grid0 grid1"),
        (EXTRACTS, {"producer": "PNG1"}, "view0 view1"),
        (EXTRACTS, {"producer": "VTI1,VTP1", "time": 1}, "grid1 skin1"),
        (re.sub("VTP1.*\n", "", EXTRACTS), {}, "grid0 grid1"),
        ("FILE_png,FILE_vti\nview.png,\n,grid.vti\n", {}, "grid"),
        ("FILE,FILE_mesh\nview.png,grid.vti\n", {}, "grid"),
        ("FILE_other,file_kb,FILE\nother.vti,12,grid.vti\n", {}, "grid"),
        ("producer,FILE\nme,a.vti\nyou,b.vtu\n", {}, "a b"),
    ],
)
def test_the_meshes_of_an_export_are_its_members(table, where, expected, entries):
    assert stems(entries(table, where)) == expected


def test_extracts_of_several_meshes_are_not_mixed_unasked(entries):
    with pytest.raises(bm.InputError, match=r"several producers: VTI1, VTP1\. .*producer=VTI1"):
        entries(EXTRACTS)
    with pytest.warns(bm.BranchMappingWarning, match="several producers: A, B"):
        assert stems(entries("producer,FILE_vti\nA,a.vti\nB,b.vti\n")) == "a b"


def test_a_row_that_lacks_its_mesh_is_not_passed_over(entries):
    with pytest.raises(bm.InputError, match="line 3: FILE_vti has no file name"):
        entries("FILE_png,FILE_vti\na.png,a.vti\nb.png,\n")


def test_only_the_chosen_rows_need_their_files(tmp_path):
    np.save(tmp_path / "here.npy", np.eye(3))
    (tmp_path / "data.csv").write_text("Sim,FILE\na,here.npy\nb,absent.npy\n")
    assert len(bm.read(tmp_path, where={"sim": "a"})) == 1
    assert cinema_column(tmp_path, "SIM") == "Sim"
    with pytest.raises(bm.InputError, match=r"no column 'run'\. Choose one of: Sim, FILE"):
        cinema_column(tmp_path, "run")


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (column_of(["950", "1.205"], ","), [950, 1.205]),
        (column_of(["950", "1,205"]), [950, 1.205]),
        (column_of(["0.95", "1.205"]), [0.95, 1.205]),
        (column_of(["950", "1.205"], beside="0.5"), [950, 1.205]),
        (column_of(["950", "1,205"], "\t", beside="0,5"), [950, 1.205]),
        (column_of(["1.205.000", "1.205"]), [1205000, 1205]),
        (column_of(["1.205,5", "1.205"]), [1205.5, 1205]),
        (column_of(['"1,205,000"', '"1,205"'], ","), [1205000, 1205]),
    ],
)
def test_the_other_numbers_tell_fractions_from_thousands(table, expected, entries):
    assert [row["x"] for _, row in entries(table)] == expected


@pytest.mark.parametrize(
    "table",
    [
        column_of(["950", "1.205"]),
        column_of(["2.500", "1.205"], beside="3,5"),
        column_of(["950", "1.205"], "\t", beside="3,5"),
        column_of(["950", "1.205"], ",", beside='"3,5"'),
        column_of(["950", "1.205"], "\t", beside="1.000.000"),
        column_of(["950", "1,205"], "\t"),
        column_of(["950", "1,205"], beside="3.5"),
        column_of(["950", "1.205", "#REF!"], beside="3,5"),
    ],
)
def test_numbers_that_may_mean_two_things_are_refused(table, entries):
    with pytest.raises(bm.InputError, match="in the column x may be a fraction or thousands"):
        entries(table, {"x": "900.."})


def test_a_column_of_three_decimals_throughout_is_read_with_a_warning(entries):
    with pytest.warns(bm.BranchMappingWarning, match="is read as a fraction"):
        assert [row["x"] for _, row in entries(column_of(["1.000", "1.500"]))] == [1, 1.5]


POINTS = ["-2", "0.30000000000000004", "1", "3.5", "4.2", "5", ""]
COMMAS = ["1", "2,5", "3,5", "4,2", "5"]
NAMES = ["run1", "run2", "run10", "a,b", "x..y"]


@pytest.mark.parametrize(
    ("cells", "wanted", "expected"),
    [
        (POINTS, ["1,5"], [1, 5]),
        (POINTS, ["3,5"], [3.5]),
        (POINTS, ["3.5..4.2"], [3.5, 4.2]),
        (POINTS, "4..", [4.2, 5]),
        (POINTS, "..0.3", [-2, 0.1 + 0.2]),
        (POINTS, "-3..-1,4.2..5e0", [-2, 4.2, 5]),
        (POINTS, slice(1, 4.2), [1, 3.5, 4.2]),
        (POINTS, [slice(None, 0), 5], [-2, 5]),
        (POINTS, np.array([1, 5]), [1, 5]),
        (POINTS, range(4), [1]),
        (COMMAS, "3,5..4,2", [3.5, 4.2]),
        (COMMAS, "1, 2,5", [1, 2.5]),
        (COMMAS, "1;5", [1, 5]),
        (NAMES, "RUN1,run10", ["run1", "run10"]),
        (NAMES, "run2..run10", ["run2", "run10"]),
        (NAMES, ["a,b", "x..y"], ["a,b", "x..y"]),
        (["run1\0\0", "run1"], "run1", ["run1", "run1"]),
    ],
)
def test_where_takes_lists_and_ranges(cells, wanted, expected, entries):
    assert [row["x"] for _, row in entries(column_of(cells), {"X": wanted})] == expected


def test_a_range_tells_of_cells_that_are_no_numbers(entries):
    with pytest.warns(bm.BranchMappingWarning, match="such as '#REF!', are in no range"):
        assert [row["x"] for _, row in entries(column_of(["8", "10", "#REF!"]), {"x": "9.."})] == ["10"]


def test_a_number_that_is_also_a_list_stays_a_number(entries):
    with pytest.warns(bm.BranchMappingWarning, match="For a list, write '1, 5'"):
        assert [row["x"] for _, row in entries(column_of(["1", "1.5", "5"]), {"x": "1,5"})] == [1.5]


@pytest.mark.parametrize(
    ("cells", "where", "message"),
    [
        (POINTS, {"x": "1,7"}, "no row with x = 7, of the list 1,7"),
        (COMMAS, {"x": ["1,5"]}, r"no row with x = 1,5\. Choose among: 1\.0, 2\.5"),
        (POINTS, {"x": slice(5, 1)}, r"no row with x = 5\.\.1"),
        (POINTS, {"x": "a..b"}, "no range of numbers"),
        (POINTS, {"x": slice(1, 5, 2)}, "has a step"),
        (POINTS, {"y": "a", "x": 9}, "no row with y = a and x = 9"),
        ([str(k // 10) for k in range(230)], {"x": 55}, r"among: 0, 1, .* \.\.\., 21, 22 \(23 values\)"),
    ],
)
def test_a_condition_that_no_row_meets(cells, where, message, entries):
    with pytest.raises(bm.InputError, match=message):
        entries(column_of(cells), where)
