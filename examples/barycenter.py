"""The mean tree of the sample series, and the way from its first step to its last. Run: python THIS OUT.png"""

import sys

import branchmapping as bm
from branchmapping import plots

trees = bm.read(bm.SAMPLE_SERIES, persistence_threshold=1)
mean = bm.barycenter(trees)
print(f"The energy fell from {mean.energies[0]:.4f}, at the best member, to {mean.energy:.4f}.")
plots.summary_tree(mean, bm.track(trees, matching="topology+position")).savefig(sys.argv[1])

metric = {"method": "path", "squared": False}
for t in 0.25, 0.5, 1:
    point = bm.geodesic(trees[0], trees[-1], t, **metric)
    print(f"At t = {t} the geodesic is {bm.distance(trees[0], point, **metric):.3f} from the first step.")
