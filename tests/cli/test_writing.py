"""Outputs that another program holds open, which on Windows cannot be replaced."""

import filecmp
import os
from pathlib import Path

import pytest

import branchmapping as bm
from branchmapping.cli.writing import staging

NAMES = ["a.csv", "held.csv", "pieces/held.csv", "z.csv"]


def write_all(folder, text):
    with staging(folder) as scratch:
        (scratch / "pieces").mkdir()
        for name in NAMES:
            (scratch / name).write_text(text)


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_text() for path in folder.rglob("*") if path.is_file()}


def hold(monkeypatch, module, function):
    real = getattr(module, function)

    def refusing(new, target, **options):
        if Path(target).name == "held.csv":
            raise PermissionError(13, "Access is denied")
        return real(new, target, **options)

    monkeypatch.setattr(module, function, refusing)


@pytest.mark.parametrize("refused", [(os, "replace"), (filecmp, "cmp")], ids=["readable", "locked"])
def test_a_held_output_loses_nothing(refused, tmp_path, monkeypatch):
    write_all(tmp_path, "first")
    hold(monkeypatch, *refused)
    with pytest.warns(bm.BranchMappingWarning, match=r"held\.csv could not be replaced .* in held\.new1\.csv"):
        write_all(tmp_path, "second")
    assert contents(tmp_path) == {
        **dict.fromkeys(["a.old1.csv", "held.csv", "pieces/held.csv", "z.old1.csv"], "first"),
        **dict.fromkeys(["a.csv", "held.new1.csv", "pieces/held.new1.csv", "z.csv"], "second"),
    }


def test_a_held_output_that_is_up_to_date_is_no_trouble(tmp_path, monkeypatch):
    write_all(tmp_path, "first")
    hold(monkeypatch, os, "replace")
    write_all(tmp_path, "first")
    assert contents(tmp_path) == dict.fromkeys(NAMES, "first")
