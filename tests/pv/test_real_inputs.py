"""Simulation output as ParaView reads it."""

from pv_support import SCRIPTS, command, pvpython, run


def test_pieces_blocks_and_times_from_paraviews_own_readers(tmp_path):
    pvpython("real_inputs.py", tmp_path)


def test_meshes_that_are_split_across_two_ranks(screen, tmp_path):
    run([*command("pvbatch", 2), SCRIPTS / "two_ranks_pieces.py", tmp_path])
