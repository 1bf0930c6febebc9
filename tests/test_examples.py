"""The scripts in examples/, started as their first lines say."""

import sys

import pytest

import branchmapping as bm
from benchmarks.ttk import has_ttk
from pv_support import colours_in, colours_of, command, environment, run
from support import ROOT


def example(name, folder, data=None):
    command("pvpython")  # skips without ParaView
    arguments = [folder / "out.png"]
    if data:
        run([sys.executable, "-m", "sample_data", data, folder], cwd=ROOT)
        arguments.append(folder / f"{data}.pvd")
    run(
        [sys.executable, "-m", "branchmapping", "paraview", "pvpython", ROOT / "examples" / name, *arguments],
        environment(plugin=False),
    )
    return folder / "out.png"


def test_the_tracking_strip(screen, tmp_path):
    expected = colours_of(bm.SAMPLE_SERIES, matching="topology+position")
    assert colours_in(example("tracking_strip.py", tmp_path)) >= expected


def test_the_animation(screen, tmp_path):
    example("animation.py", tmp_path)
    frames = [frame.read_bytes() for frame in tmp_path.glob("out.*.png")]
    assert len(set(frames)) == 8
    assert colours_in(tmp_path / "out.0003.png", 3)


def test_the_volume(screen, tmp_path):
    assert len(colours_in(example("volume.py", tmp_path, "rising_blobs"), 5)) > 50  # shaded surfaces


def test_the_ensemble_overview(screen, tmp_path):
    picture = example("ensemble_overview.py", tmp_path, "ensemble_with_outlier")
    expected = colours_of(tmp_path / "ensemble_with_outlier.pvd", order="ensemble", matching="topology+position")
    assert len(expected) == 10
    assert colours_in(picture, 10) >= expected


def test_with_ttks_filters_in_front(screen, tmp_path):
    if not has_ttk():
        pytest.skip("this ParaView has no TTK")
    expected = colours_of(bm.SAMPLE_SERIES, matching="topology+position")
    assert colours_in(example("with_ttk.py", tmp_path)) >= expected
