"""From Isabel's twelve fields in memory to all ports of the filter, against TTK's filters for the matrix alone."""

from __future__ import annotations

import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from branchmapping.cli.launch import find_program, plugin_environment
from branchmapping.datasets.arrays import to_numpy
from branchmapping.datasets.files.vtk_files import read_vtk

from .measuring import duration, heading, row
from .ttk import has_ttk

_VARIABLE = "BRANCHMAPPING_ISABEL"
_PERCENT = 3


def _volumes() -> np.ndarray:
    images = [read_vtk(file) for file in sorted(Path(os.environ[_VARIABLE]).glob("data/*.vti"))]
    arrays = [to_numpy(image.GetPointData().GetArray("velocityMag")) for image in images]
    return np.reshape(arrays, (-1, *images[0].GetDimensions()[::-1]))


def _in_pvpython(side: str, volumes: np.ndarray) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        file, script = Path(folder) / "result.json", Path(__file__).with_name("whole_job_side.py")
        np.save(Path(folder) / "volumes.npy", volumes)  # some builds of ParaView cannot read the files
        command = [find_program("pvpython"), script, side, Path(folder) / "volumes.npy", _PERCENT, file]
        subprocess.run(list(map(str, command)), env=plugin_environment(), check=True, stdout=subprocess.DEVNULL)
        return json.loads(file.read_text())  # type: ignore[no-any-return]


def whole_job() -> None:
    if not os.environ.get(_VARIABLE) or not find_program("pvpython"):
        print(f"\nwhole_job is left out: it needs pvpython, and {_VARIABLE} set to ttk-data's Isabel.cdb.")
        return
    heading(f"Twelve fields at {_PERCENT} %, in pvpython on all cores", "job", "time", "times TTK's speed")
    volumes = _volumes()
    runs = [_in_pvpython("ttk", volumes) for _ in range(3 if has_ttk() else 0)]
    theirs = min(runs, key=lambda run: run["seconds"], default=None)
    if theirs:
        row("TTK: simplification, merge trees, matrix", duration(theirs["seconds"]), "")
    matrices = [theirs["matrix"]] if theirs else []
    for engine in "numpy", "numba":
        ours = _in_pvpython(engine, volumes)
        if not ours:
            row(engine, "not in this ParaView", "")
            continue
        matrices.append(ours["matrix"])
        np.testing.assert_allclose(matrices[-1], matrices[0], rtol=1e-5)
        for job, seconds in ours["seconds"].items():
            row(f"{engine}: {job}", duration(seconds), f"{theirs['seconds'] / seconds:.1f}" if theirs else "")
        steps = ours["steps"]
        row(
            f"{engine}: showing another step, median and slowest",
            f"{duration(np.median(steps))}, {duration(max(steps))}",
            "",
        )
