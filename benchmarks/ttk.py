"""Runs TTK's matrix filter in pvpython, through ttk_side.py."""

from __future__ import annotations

import functools
import json
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

import branchmapping as bm
from branchmapping.cli.launch import find_program, plugin_environment


def run_ttk(trees: Sequence[bm.MergeTree], job: dict[str, Any]) -> tuple[float, np.ndarray]:
    """The seconds that TTK takes, and its matrix."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "job.json"
        file.write_text(
            json.dumps({"trees": [{"parent": t.parent.tolist(), "value": t.value.tolist()} for t in trees], **job})
        )
        command = [find_program("pvpython") or "pvpython", str(Path(__file__).with_name("ttk_side.py")), str(file)]
        subprocess.run(command, env=plugin_environment(), check=True, capture_output=True)
        seconds, matrix = json.loads(file.read_text())
    return seconds, np.array(matrix)


@functools.cache
def has_ttk() -> bool:
    """Whether ParaView has a TTK that runs. A filter of that name may be there and fail to load its library."""
    trees = [bm.MergeTree([-1, 0, 1, 1], [0, 1, 4, peak]) for peak in (2, 3)]
    try:
        run_ttk(trees, {"properties": {"Backend": 3}, "once": True})
    except (OSError, subprocess.CalledProcessError):
        return False
    return True
