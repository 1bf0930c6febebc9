"""Small jobs that together reach every kernel. Compiling needs the types that a kernel is really called with."""

from __future__ import annotations

import importlib
import re
import warnings
from collections.abc import Iterator
from typing import Callable

import numpy as np

from ..distances.assignment.dense import assign
from ..distances.comparison import METHODS
from ..distances.matrix.all_pairs import distance_matrix
from ..distances.pairwise import distance, match
from ..ensembles.barycenter import barycenter
from ..errors import InputError
from ..fields.domains import Graph
from ..fields.field_trees import array_field, field_tree, from_field
from ..resources import PACKAGE
from ..runtime import background
from ..runtime.engines import Entry, compiled_only
from ..tracking.tracker import track
from ..trees.merge_tree import MergeTree


def compile_all() -> list[str]:
    """Returns what went wrong."""
    complaints = _run_jobs(lambda entry: True)
    entries = list(all_entries())
    background.withdraw(*(entry.key for entry in entries))
    return complaints + [f"No job reached {entry.key}." for entry in entries if not entry.has_run_compiled]


def serve_requests(folder: str) -> None:
    """What the process in the background runs."""
    background.serve(folder, _compile_one)


def all_entries() -> Iterator[Entry]:
    for file in sorted(PACKAGE.rglob("*.py")):
        if re.search(r"engines import .*\bEntry\b", file.read_text("utf-8")):
            importlib.import_module(".".join(["branchmapping", *file.relative_to(PACKAGE).with_suffix("").parts]))
    yield from Entry.known


def _compile_one(key: str) -> tuple[str, str] | None:
    wanted = [entry for entry in all_entries() if entry.key == key]
    try:
        complaints = _run_jobs(lambda entry: entry in wanted)
        if wanted and not wanted[0].has_run_compiled:  # it runs only along with others
            complaints += _run_jobs(lambda entry: True)
    except Exception as error:
        cause = " ".join(str(error).split())[:300]
        if not isinstance(error, InputError):
            cause = f"Numba cannot compile {key} ({cause}). Upgrade it, or choose the engine 'numpy'."
        return background.BROKEN, f"NumPy does the work, more slowly. {cause}"
    if wanted and not wanted[0].stored().exists():
        return background.UNCACHED, "".join(complaints[:1])
    return None


def _run_jobs(is_chosen: Callable[[Entry], bool]) -> list[str]:
    """Returns what was said of the cache. The jobs' own warnings mean nothing."""
    with compiled_only(is_chosen), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rng = np.random.default_rng(0)
        _build_trees(rng)
        trees = [from_field(rng.random((5, 5))) for _ in range(40)]
        _compare(trees)
        _summarise(trees[:4])
        assign(rng.random((30, 30)), np.ones(30), np.ones(30))
    return [str(warning.message) for warning in caught if "BRANCHMAPPING_CACHE" in str(warning.message)]


def _build_trees(rng: np.random.Generator) -> None:
    on_grid = array_field(rng.random((4, 5, 6)), "")
    field_tree(on_grid, "split", measures=True)
    field_tree(on_grid._replace(domain=Graph(np.arange(119), np.arange(1, 120))), "split")


def _compare(trees: list[MergeTree]) -> None:
    for method, cost in [*((method, None) for method in METHODS), ("branch", "persistence")]:
        distance_matrix(trees if method == "branch" else trees[:3], method, cost, threads=1)
        distance(trees[0], trees[1], method, cost)
        match(trees[0], trees[1], method, cost)
    for method in "branch", "path":
        distance(trees[0], trees[1], method, lookahead=1)
        match(trees[0], trees[1], method, lookahead=1)


def _summarise(trees: list[MergeTree]) -> None:
    track(trees, matching="topology+position")
    barycenter(trees, "wasserstein")
