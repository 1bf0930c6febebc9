"""Scheduling: threads, progress, caches, checkpoints, memory, engines and options."""

import re
import threading

import numpy as np
import pytest

import branchmapping as bm
from branchmapping.distances.matrix import all_pairs
from branchmapping.distances.solvers.sum_form.solver import SumFormSolver
from support import ENGINES, random_tree, run_python


@pytest.fixture(scope="module")
def trees():
    rng = np.random.default_rng(0)
    return [random_tree(rng, rng.integers(2, 25), multi=0.1) for _ in range(60)]


@pytest.fixture
def small_tiles(monkeypatch):
    """Makes the jobs here consist of many tiles, and returns the pairs of those that were computed."""
    prepare, totals, computed = SumFormSolver.prepare, SumFormSolver.totals, []

    def prepare_small(solver, *arguments, **options):
        prepare(solver, *arguments, **options)
        solver.tile_cells, solver.seconds_per_cell = 4e4, 1.0

    monkeypatch.setattr(SumFormSolver, "prepare", prepare_small)
    monkeypatch.setattr(
        SumFormSolver, "totals", lambda s, tile, stop: computed.extend(tile.pairs()) or totals(s, tile, stop)
    )
    return computed


@pytest.mark.parametrize("engine", ENGINES)
def test_tiles_and_threads_change_nothing(trees, engine, small_tiles):
    one = bm.distance_matrix(trees, threads=1, engine=engine)
    assert sorted(small_tiles) == list(zip(*np.triu_indices(len(trees), 1)))
    assert (bm.distance_matrix(trees, threads=3, engine=engine) == one).all()
    np.testing.assert_allclose(one[7], [bm.distance(trees[7], tree, engine="numpy") for tree in trees], rtol=1e-13)


def test_progress_counts_pairs_and_can_stop_the_work(trees, small_tiles):
    reports = []
    bm.distance_matrix(trees, progress=lambda *report: reports.append(report))
    assert reports == sorted(reports)
    assert len(reports) > 10
    assert reports[-1] == (1770, 1770)

    def interrupt(done, total):
        raise KeyboardInterrupt

    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        bm.distance_matrix(trees, progress=interrupt)
    assert threading.active_count() == threads


def test_the_terminal_bar(trees, small_tiles, capsys, monkeypatch):
    monkeypatch.setattr("branchmapping.runtime.progress._REDRAW_SECONDS", 0)
    bm.distance_matrix(trees, progress=True)
    assert capsys.readouterr().err.endswith(f"\rpairs [{'#' * 30}] 1770/1770\n")


def test_a_cache_leaves_only_the_pairs_of_new_members(trees, small_tiles):
    whole, cache = bm.distance_matrix(trees), bm.MatrixCache()
    bm.distance_matrix(trees[::2], cache=cache)
    small_tiles.clear()
    np.testing.assert_allclose(bm.distance_matrix(trees, cache=cache), whole, rtol=1e-13)
    assert len(small_tiles) == 1770 - 30 * 29 // 2
    other = {"cost": "wasserstein1", "squared": False}
    np.testing.assert_allclose(bm.distance_matrix(trees, cache=cache, **other), bm.distance_matrix(trees, **other))


def test_a_checkpoint_cut_off_anywhere_resumes(trees, small_tiles, tmp_path):
    file = tmp_path / "pairs"
    whole = bm.distance_matrix(trees, checkpoint=file, threads=1)
    content, left = file.read_bytes(), []
    for size in [0, 20, 92, 100, *range(131, len(content), len(content) // 7), len(content) - 1, len(content)]:
        file.write_bytes(content[:size])
        small_tiles.clear()
        np.testing.assert_allclose(bm.distance_matrix(trees, checkpoint=file, threads=1), whole, rtol=1e-13)
        left.append(len(small_tiles))
        small_tiles.clear()
        bm.distance_matrix(trees, checkpoint=file)
        assert not small_tiles
    assert left == sorted(left, reverse=True)
    assert (left[0], left[-1]) == (1770, 0)
    file.write_bytes(content[:-50] + bytes(46) + content[-4:])
    np.testing.assert_allclose(bm.distance_matrix(trees, checkpoint=file), whole, rtol=1e-13)


def test_a_killed_process_resumes(tmp_path):
    fields = "list(np.random.default_rng(0).random((200, 10, 10)))"
    killed = run_python(
        "import os, numpy as np, branchmapping as bm\n"
        f"bm.distance_matrix(bm.read({fields}), engine='numpy', checkpoint={str(tmp_path / 'pairs')!r},"
        " progress=lambda done, total: done and os.kill(os.getpid(), 9))"
    )
    assert killed.returncode != 0
    trees, reports = bm.read(eval(fields)), []
    resumed = bm.distance_matrix(trees, checkpoint=tmp_path / "pairs", progress=lambda done, _: reports.append(done))
    np.testing.assert_allclose(resumed, bm.distance_matrix(trees), rtol=1e-13)
    assert reports


def test_a_checkpoint_of_something_else_is_refused_and_kept(trees, tmp_path):
    file = tmp_path / "pairs"
    bm.distance_matrix(trees[:5], checkpoint=file)
    content = file.read_bytes()
    for members, options in (trees[1:6], {}), (trees[:5], {"squared": False}), (trees[:5], {"method": "diagram"}):
        with pytest.raises(bm.InputError, match="other inputs or options"):
            bm.distance_matrix(members, checkpoint=file, **options)
    assert file.read_bytes() == content
    file.write_text("my notes")
    with pytest.raises(bm.InputError, match="is no checkpoint"):
        bm.distance_matrix(trees[:5], checkpoint=file)
    assert file.read_text() == "my notes"


@pytest.mark.parametrize(
    "job",
    [
        bm.track,
        lambda trees, **options: bm.track(trees, matching="topology+position", **options),
        lambda trees, **options: bm.distance_matrix(trees, "constrained", **options),
        lambda trees, **options: bm.distance(*trees, cost=lambda a, b: 1.0, **options),
    ],
)
def test_too_much_memory_is_refused_with_a_threshold_that_fits(job):
    trees = bm.read(list(np.random.default_rng(0).random((2, 40, 40))))
    with pytest.raises(bm.MemoryLimitError, match=r"limit of 0\.0005 GB. The largest is member \d \('#") as refusal:
        job(trees, memory_limit=5e-4)
    threshold = float(re.search(r"persistence threshold of (\S+) %", str(refusal.value))[1])
    job([tree.simplified(threshold) for tree in trees], memory_limit=5e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "edit"}, "Choose one of: branch,"),
        ({"cost": "l2"}, "Choose one of: wasserstein2,"),
        ({"method": "path", "cost": "linf"}, "does not apply"),
        ({"normalized": True}, "does not apply"),
        ({"threads": 0}, "1 or more"),
        ({"engine": "gpu"}, "Choose one of"),
        ({"memory_limit": -1}, "positive number"),
        ({"cost": lambda a, b: -1.0}, "finite number >= 0"),
        ({"cost": lambda a, b: 1.0, "checkpoint": "unused"}, "named cost"),
    ],
)
def test_bad_options(options, message, trees):
    with pytest.raises(bm.InputError, match=message):
        bm.distance_matrix(trees[:2], **options)


def test_split_and_join_trees_combine_with_ttks_weights(trees):
    splits, joins = trees[:4], [bm.MergeTree(tree.parent, -tree.value) for tree in trees[4:8]]
    split, join = bm.distance_matrix(splits), bm.distance_matrix(joins)
    for weight, expected in (0, split), (0.25, split + join / 2), (0.5, split + join), (1, join):
        np.testing.assert_allclose(bm.combined_distance_matrix(splits, joins, weight), expected)
    with pytest.raises(bm.InputError, match="Swap"):
        bm.combined_distance_matrix(joins, splits)


def test_the_wasserstein_method_counts_the_global_pair_once():
    splits, joins = ([bm.MergeTree([-1, 0], [0, top][::step]) for top in (1, 4)] for step in (1, -1))
    for weight, expected in (0, 3), (0.25, 1.5), (0.5, 3), (0.9, 3):
        assert bm.combined_distance_matrix(splits, joins, weight, method="wasserstein")[0, 1] == pytest.approx(expected)


def test_the_combined_matrix_takes_the_public_options_only(trees):
    splits, joins = trees[:3], [bm.MergeTree(tree.parent, -tree.value) for tree in trees[3:6]]
    options = {"method": "wasserstein", "cost": "linf", "squared": False, "normalized": True, "engine": "numpy"}
    combined = bm.combined_distance_matrix(splits, joins, 1, memory_limit=1, **options)
    assert (combined == bm.distance_matrix(joins, **options)).all()
    with pytest.raises(TypeError, match="skip_main"):
        bm.combined_distance_matrix(splits, joins, skip_main=True)


def test_a_matrix_chooses_its_engine_again_once_the_compiler_is_done(trees, small_tiles, monkeypatch):
    whole, prepare, shares = bm.distance_matrix(trees, engine="numpy"), SumFormSolver.prepare, []
    answers = iter([True] * 3)
    monkeypatch.setattr("branchmapping.distances.matrix.all_pairs.awaits_code", lambda: next(answers, False))
    monkeypatch.setattr(
        SumFormSolver, "prepare", lambda s, share, **how: shares.append(share) or prepare(s, share, **how)
    )
    np.testing.assert_allclose(bm.distance_matrix(trees, engine="numpy"), whole, rtol=1e-13)
    assert len(shares) == 2
    assert 0 < shares[1] < shares[0] == 1


@pytest.mark.parametrize("count", [2, 4, 6])
def test_tiles_of_one_pair_count_up_to_the_total(monkeypatch, count):
    def pair_by_pair(matrix, *_):
        return [all_pairs.Tile(i, i + 1, j, j + 1) for i in range(count) for j in range(i + 1, count)]

    monkeypatch.setattr(all_pairs, "missing_tiles", pair_by_pair)
    peaks, seen = np.arange(1.0, count + 1) ** 2, set()
    trees = [bm.MergeTree([-1, 0], [0, peak]) for peak in peaks]
    matrix = bm.distance_matrix(trees, engine="numpy", progress=lambda done, total: seen.add(done))
    np.testing.assert_array_equal(matrix, abs(peaks[:, None] - peaks))
    assert seen - {0} == set(range(1, count * (count - 1) // 2 + 1))
