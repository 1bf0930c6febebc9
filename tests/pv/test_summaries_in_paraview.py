"""The summaries in real pvpython and pvbatch."""

import sys

import branchmapping as bm
from pv_support import SCRIPTS, colours_in, colours_of, command, pvpython, run
from support import ROOT


def results(log):
    return [line for line in log.splitlines() if line.startswith(("Summary", "Cluster", "Key", "Self", "shares"))]


def test_a_state_and_two_ranks_give_the_same_summaries_in_the_features_colours(screen, tmp_path):
    first = results(pvpython("summaries.py", tmp_path, "save"))
    assert len(first) == 5
    assert results(pvpython("summaries.py", tmp_path, "load")) == first
    assert len(colours_in(tmp_path / "view.png") & colours_of(bm.SAMPLE_SERIES, matching="topology+position")) > 5
    assert results(run([*command("pvbatch", 2), SCRIPTS / "summaries.py", tmp_path])) == first


def test_the_supertree_example(screen, tmp_path):
    run([sys.executable, "-m", "sample_data", "ensemble_with_outlier", tmp_path], cwd=ROOT)
    data, picture = tmp_path / "ensemble_with_outlier.pvd", tmp_path / "out.png"
    run([*command("pvpython"), ROOT / "examples" / "supertree.py", picture, data])
    assert len(colours_in(picture) & colours_of(data, order="ensemble", matching="topology+position")) >= 8
