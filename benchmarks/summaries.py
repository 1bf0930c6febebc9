"""Barycentres against TTK's, and the times of the other summaries."""

from __future__ import annotations

from typing import Any

import numpy as np

import branchmapping as bm
from sample_data.public import public_trees

from .measuring import best_time, duration, fresh, heading, row

_WASSERSTEIN, _PATH = {"method": "wasserstein", "normalized": True}, {"method": "path", "squared": False}
#: The set, the options, and the energy and one-thread seconds recorded from TTK on an AMD EPYC (Zen 4).
_CASES: list[tuple[str, dict[str, Any], tuple[float, float] | None]] = [
    ("small", _WASSERSTEIN, (0.08352, 0.08)),
    ("medium", _WASSERSTEIN, (76.51, 0.10)),
    ("small", _PATH, (0.10201, 0.36)),
    ("medium", _PATH, (18021, 41)),
    ("small", {"method": "branch"}, None),
    ("medium", {"method": "branch"}, None),
]


def barycenters() -> None:
    heading("Barycentres", "trees", "method", "energy", "best member's", "TTK's", "time", "TTK's, recorded")
    for name, options, recorded in _CASES:
        trees = public_trees(name)[0][:30]
        seconds, found = best_time(
            lambda copies: bm.barycenter(copies, engine="numba", threads=1, **options),  # noqa: B023
            lambda: fresh(trees),  # noqa: B023
        )
        squares = bm.distance_matrix([found.tree, *trees], **options)[:, 1:] ** 2
        energy, best = squares[0].mean(), squares[1:].mean(axis=1).min()
        assert np.isclose(found.energy, energy) and energy <= (min(best, recorded[0]) if recorded else 0.95 * best)
        ttk = (f"{recorded[0]:.5g}", f"{duration(recorded[1])}, {recorded[1] / seconds:.1f}x") if recorded else ("", "")
        row(name, options["method"], f"{energy:.5g}", f"{best:.5g}", ttk[0], duration(seconds), ttk[1])


def others() -> None:
    heading("Other summaries", "call", "trees", "engine", "time")
    small, isabel = public_trees("small")[0], public_trees("isabel_3pct")[0]
    largest = max(public_trees("isabel_1pct")[0], key=lambda tree: len(tree.parent))
    jobs: list[tuple[str, str, str, Any]] = [
        ("supertree", "small", "numpy", lambda **options: bm.supertree(small, threads=1, **options)),
        ("kmeans, 3", "isabel_3pct", "numba", lambda **options: bm.kmeans(isabel, 3, threads=1, **options)),
        ("key_frames, 5, optimal", "30 of small", "numba", lambda **options: bm.key_frames(small[:30], 5, **options)),
        (
            "self_similarity",
            "the largest of isabel_1pct",
            "numba",
            lambda **options: bm.self_similarity(largest, **options),
        ),
    ]
    for call, name, engine, job in jobs:
        row(call, name, engine, duration(best_time(lambda _: job(engine=engine))[0]))  # noqa: B023
