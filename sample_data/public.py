"""Finds the public data sets, which are no part of this project. See README.md in this folder."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

import branchmapping as bm

_DEFAULT = Path(__file__).resolve().parents[2] / "shared" / "data" / "public"
PUBLIC = Path(os.environ.get("BRANCHMAPPING_PUBLIC_DATA") or _DEFAULT)


def public_trees(name: str) -> tuple[list[bm.MergeTree], dict[str, Any]]:
    """The trees of a set, and the matrices that TTK gave for its first 30."""
    content = json.loads((PUBLIC / "trees" / f"{name}.json").read_text())
    return [bm.MergeTree(tree["parent"], tree["value"]) for tree in content["trees"]], content.get("distances", {})


def options_of(key: str) -> dict[str, Any]:
    """The options behind a key of TTK's recorded matrices."""
    methods: dict[str, dict[str, Any]] = {
        "ttk_path": {"method": "path", "squared": False},
        "ttk_wasserstein": {"method": "wasserstein"},
        "ttk_wasserstein_normalized": {"method": "wasserstein", "normalized": True},
        "ttk_edit": {"method": "constrained"},
    }
    return methods.get(key, {"cost": key.removesuffix("_squared"), "squared": key.endswith("_squared")})
