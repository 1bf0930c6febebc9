"""The early and the late steps of the sample series, each around its mean tree. Run: python THIS OUT.png"""

import sys

import branchmapping as bm
from branchmapping import plots

trees = bm.read(bm.SAMPLE_SERIES, persistence_threshold=1)
clusters = bm.kmeans(trees, 2)
print(f"Clusters {clusters.labels}, with a silhouette of {clusters.silhouette:.2f}.")
plots.cluster_centers(clusters, bm.track(trees, matching="topology+position")).savefig(sys.argv[1])
