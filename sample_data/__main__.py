"""Writes a generated data set as a .pvd series: python -m sample_data NAME FOLDER [SEED]."""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np

from branchmapping.cli.writing import staging
from branchmapping.datasets.arrays import image_of
from branchmapping.datasets.files.vtk_files import write_vtk

from .peaks import drifting_peaks, four_peaks, rising_blobs
from .thermals import thermals
from .vortex_street import vortex_street

GENERATORS = {
    "drifting_peaks": lambda seed: [f.round(4) for f in drifting_peaks(seed, steps=16, births=True).fields[::2]],
    "ensemble": lambda seed: four_peaks(seed).fields,
    "ensemble_with_outlier": lambda seed: four_peaks(seed, with_outlier=True).fields,
    "rising_blobs": lambda seed: rising_blobs(),
    "thermals": thermals,
    "vortex_street": lambda seed: vortex_street(seed).fields,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m sample_data", description=__doc__)
    parser.add_argument("name", choices=GENERATORS)
    parser.add_argument("folder", type=Path)
    parser.add_argument("seed", type=int, nargs="?", default=0)
    given = parser.parse_args()
    with staging(given.folder) as scratch:
        pieces = scratch / f"{given.name}_{given.seed}"
        pieces.mkdir()
        entries, array = "", "temperature" if given.name == "thermals" else "height"
        for step, field in enumerate(GENERATORS[given.name](given.seed)):
            file = write_vtk(image_of(field.astype(np.float32), array), pieces / f"step_{step}")
            entries += f'    <DataSet timestep="{step}" file="{pieces.name}/{file.name}" />\n'
        text = f'<VTKFile type="Collection" version="1.0">\n  <Collection>\n{entries}  </Collection>\n</VTKFile>\n'
        (scratch / f"{given.name}.pvd").write_text(text)


if __name__ == "__main__":
    main()
