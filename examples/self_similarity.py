"""Three equal clusters of peaks and two equal single ones, found in a field. Run: python THIS OUT.png"""

import sys

import numpy as np

import branchmapping as bm
from branchmapping import plots

y, x = np.mgrid[:90, :120]
peaks = [
    (left + dx, 22 + dy, height) for left in (18, 55, 92) for dx, dy, height in ((0, 0, 1), (8, 0, 0.8), (3, 8, 0.6))
]
peaks += [(35, 68, 0.5), (85, 68, 0.5)]
field = sum(height * np.exp(-((x - px) ** 2 + (y - py) ** 2) / 14) for px, py, height in peaks)

found = bm.self_similarity(bm.from_field(field, persistence_threshold=1))
labels = found.labels(field)
for number, group in enumerate(found.groups):
    print(f"Group {number} has {len(group)} subtrees, and covers {np.sum(labels == number)} samples.")
plots.self_similarity(found).savefig(sys.argv[1])
