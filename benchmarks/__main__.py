"""Prints the tables of docs/performance.md. A wrong value ends the run."""

import argparse
import os
import platform

import numba
import numpy as np

from sample_data.public import PUBLIC

from . import joining, ratios, scale

ON_PUBLIC_DATA = [ratios.costs, ratios.methods, scale.public_sets]
PARTS = {
    part.__name__: part
    for part in [*ON_PUBLIC_DATA, joining.joining, scale.growth, scale.tracking, scale.responsiveness]
}

if __name__ == "__main__":
    os.environ.setdefault("BRANCHMAPPING_BACKGROUND", "0")
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    names = parser.parse_args().only
    print(
        f"{platform.machine()}, Python {platform.python_version()}, NumPy {np.__version__}, Numba {numba.__version__}"
    )
    for name in names:
        if PARTS[name] in ON_PUBLIC_DATA and not PUBLIC.is_dir():
            print(f"\n{name} is left out: set BRANCHMAPPING_PUBLIC_DATA.")
        else:
            PARTS[name]()
