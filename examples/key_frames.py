"""The four steps of the sample series from which the others are best rebuilt. Run: python THIS OUT.png"""

import sys

import branchmapping as bm
from branchmapping import plots

trees = bm.read(bm.SAMPLE_SERIES, persistence_threshold=1)
found = bm.key_frames(trees, 4)
worst = int(found.errors.argmax())
print(f"Frames {found.frames}. Step {worst} is rebuilt worst, as {found.rebuilt(worst)}.")
plots.key_frames(found, bm.track(trees, matching="topology+position")).savefig(sys.argv[1])
