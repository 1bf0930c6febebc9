"""Prints the tables of docs/performance.md. A wrong value ends the run."""

import argparse
import os
import platform

import numba
import numpy as np

from sample_data.public import PUBLIC

from . import fields, joining, lookahead, ratios, scale, summaries, tracking, whole_job

ON_PUBLIC_DATA = [
    *(ratios.default_cost, ratios.costs_small, ratios.costs_medium, ratios.costs_large, ratios.methods),
    *(scale.public_sets, fields.trees_of_fields, fields.large_fields, fields.threads_over_members),
    *(lookahead.branch_lookahead, lookahead.path_lookahead, lookahead.limited_methods),
    *(summaries.barycenters, summaries.others),
]
OTHERS = [
    *(whole_job.whole_job, joining.joining, scale.growth, scale.matching_memory, scale.matching_memory_numpy),
    *(scale.tracking, tracking.moving_features, scale.responsiveness),
]
PARTS = {part.__name__: part for part in [*ON_PUBLIC_DATA, *OTHERS]}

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
