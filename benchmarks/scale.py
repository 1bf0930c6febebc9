"""Large jobs, and how time and memory grow."""

from __future__ import annotations

import functools
import subprocess
import sys
import time
from collections.abc import Sequence
from typing import Any

import numpy as np

import branchmapping as bm
from branchmapping.cli.launch import find_program
from branchmapping.resources import PACKAGE
from sample_data.public import public_trees

from .measuring import best_time, duration, fresh, heading, node_pairs, peak_megabytes, row, time_matrix


def noise_trees(count: int, side: int) -> list[bm.MergeTree]:
    """Trees of white noise, which are combs like those of real fields, with about 0.3 nodes per sample."""
    return bm.read(list(np.random.default_rng(side).random((count, side, side))))


def _job(label: str, trees: Sequence[bm.MergeTree], threads: int = 1) -> None:
    seconds, matrix = time_matrix(trees, threads=threads)
    np.testing.assert_allclose(matrix[-2, -1], bm.distance(trees[-2], trees[-1], engine="numpy"), rtol=1e-12)
    memory = peak_megabytes(lambda: bm.distance_matrix(trees, threads=threads, engine="numba"))
    nodes = np.mean([len(tree.parent) for tree in trees])
    per_pair = f"{seconds / node_pairs(trees) * 1e9:.2f}"
    row(label, f"{len(trees):,}", f"{nodes:,.0f}", threads, duration(seconds), per_pair, f"{memory:,.1f}")


def _jobs_heading(title: str) -> None:
    heading(title, "trees", "members", "mean nodes", "threads", "time", "ns per node pair", "peak MB")


def growth() -> None:
    _jobs_heading("Growth with the trees and the members")
    for side in 65, 130, 260:
        _job("noise", noise_trees(2, side))
    many = noise_trees(10_000, 8)
    for count in 1_000, 3_000, 10_000:
        _job("noise", many[:count])
    largest_job = noise_trees(1001, 15)
    for threads in 1, 2:
        _job("noise, the size of the paper's largest job", largest_job, threads)


def public_sets() -> None:
    _jobs_heading("Whole matrices of the public trees")
    _job("small", public_trees("small")[0])
    simplified = public_trees("isabel_1pct")[0]
    _job("isabel_1pct", simplified)
    _job("isabel_1pct, saddles merged at 5 %", [tree.simplified(0, 5) for tree in simplified])
    full = public_trees("isabel_full")[0]
    for threads in 1, 2:
        _job("isabel_full", full, threads)

    heading("One pair, from its arrays on", "trees", "call", "engine", "time", "peak MB")
    biggest = sorted(full, key=lambda tree: len(tree.parent))[-2:]
    for name, pair in ("large", public_trees("large")[0]), ("the two largest of isabel_full", biggest):
        results = []
        for call, engine in (bm.distance, "numba"), (bm.distance, "numpy"), (bm.match, "numba"):
            work = functools.partial(_from_arrays, call, pair, engine)
            seconds, result = best_time(work)
            results.append(getattr(result, "distance", result))
            row(name, call.__name__, engine, duration(seconds), f"{peak_megabytes(work):,.1f}")
        np.testing.assert_allclose(results, results[0], rtol=1e-10)


def _large_matchings(engine: str, sides: Sequence[int]) -> None:
    """Each matching runs once, under the memory gauge, which slows its walk back."""
    title = f"Matchings of 3D noise with {engine} (target: 50,000 nodes within 1,000 MB)"
    heading(title, "nodes", "time", "peak MB", "the whole table, MB")
    _from_arrays(bm.match, noise_trees(2, 8), engine)  # compiles
    for side in sides:
        a, b = (bm.from_field(field) for field in np.random.default_rng(side).random((2, side, side, side)))
        _large_matching(a, b, engine)


def _large_matching(a: bm.MergeTree, b: bm.MergeTree, engine: str) -> None:
    expected, found, begin = bm.distance(a, b, engine="numba"), [], time.perf_counter()
    memory = peak_megabytes(lambda: found.append(bm.match(a, b, engine=engine)))
    seconds, sizes = time.perf_counter() - begin, (len(a.normal), len(b.normal))
    np.testing.assert_allclose(found[0].distance, expected, rtol=1e-10)
    row(f"{sizes[0]:,} and {sizes[1]:,}", duration(seconds), f"{memory:,.0f}", f"{8e-6 * np.prod(sizes):,.0f}")


def matching_memory() -> None:
    _large_matchings("numba", (36, 73))


def matching_memory_numpy() -> None:
    _large_matchings("numpy", (73,))


def _from_arrays(call: Any, pair: Sequence[bm.MergeTree], engine: str, _: None = None) -> Any:
    return call(*fresh(pair), engine=engine)


def tracking() -> None:
    heading("Tracking trees of about 68 nodes, without the matrix", "members", "time", "per member")
    trees = noise_trees(1000, 15)
    for count in 100, 1000:
        track = functools.partial(bm.track, engine="numba")
        seconds, result = best_time(track, functools.partial(fresh, trees[:count]))
        assert len(result.steps) == count - 1
        row(f"{count:,}", duration(seconds), duration(seconds / count))


def responsiveness() -> None:
    heading("Start-up and stopping", "what", "time")
    path, clock = f"import sys, time; sys.path.insert(0, {str(PACKAGE.parent)!r})", "begin = time.perf_counter()"
    starts = {"import branchmapping, NumPy included": [sys.executable, "-c", f"{path}; {clock}; import branchmapping"]}
    if pvpython := find_program("pvpython"):
        loading = f"import paraview.simple; {path}; import branchmapping as bm; {clock}; bm.load_plugin()"
        starts["then loading the plugin, in pvpython"] = [pvpython, "-c", loading]
    for label, (*command, code) in starts.items():
        outputs = (subprocess.check_output([*command, f"{code}; print(time.perf_counter() - begin)"]) for _ in range(7))
        row(label, duration(min(map(float, outputs))))

    trees = noise_trees(2, 130)
    for engine, cost in ("numba", "linf"), ("numpy", "wasserstein2"):
        bm.distance_matrix(noise_trees(2, 40), cost=cost, engine=engine)
        begin = time.perf_counter()
        try:
            bm.distance_matrix(trees * 2, cost=cost, engine=engine, progress=_abort)
        except bm.Aborted:
            row(f"from the start of a long job to its end by abort, {engine}", duration(time.perf_counter() - begin))


def _abort(done: int, total: int) -> None:
    raise bm.Aborted
