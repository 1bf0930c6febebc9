"""Records the installed release for test_releases.py. Run at its commit: python tests/releases/record.py NAME"""

import json
import subprocess
import sys
from pathlib import Path

from surface import ROOT, checkpoint_trees, surface

import branchmapping as bm
from branchmapping.cli.launch import find_program, plugin_environment


def record(folder):
    folder.mkdir(exist_ok=True)
    (folder / "surface.json").write_text(json.dumps(surface(), indent=1) + "\n")
    matrix = bm.distance_matrix(checkpoint_trees(), checkpoint=folder / "pairs.checkpoint")
    (folder / "pairs.json").write_text(json.dumps(matrix.tolist()) + "\n")

    script = ROOT / "tests" / "pv_scripts" / "save_state.py"
    subprocess.run([find_program("pvpython"), script, folder], env=plugin_environment(), check=True)
    for name in "state.pvsm", "state.py", "trace.py":
        (folder / name).write_text((folder / name).read_text().replace(str(ROOT), "@ROOT@"))
        (folder / name).rename(folder / f"{name}.in")


if __name__ == "__main__":
    record(Path(__file__).resolve().parent / sys.argv[1])
