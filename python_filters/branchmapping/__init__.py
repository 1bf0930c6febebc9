"""Compare merge trees with the branch mapping distance, and track their maxima."""

from .analysis.clustering import Clustering, cluster
from .analysis.statistics import embedding, lag_profile, medoid, outlier_scores, period
from .analysis.tracking import track
from .analysis.tracks import Tracking
from .datasets.reading import read
from .distances.combined import combined_distance_matrix
from .distances.comparison import METHODS
from .distances.costs import COSTS, Branch
from .distances.matrix import distance_matrix
from .distances.matrix_cache import MatrixCache
from .distances.pairwise import Matching, distance, match
from .errors import Aborted, BranchMappingWarning, InputError, MemoryLimitError
from .pv.loading import load_plugin
from .resources import SAMPLE_SERIES
from .trees.fields import from_field
from .trees.merge_tree import MergeTree
from .version import __version__

__all__ = [
    "COSTS",
    "METHODS",
    "SAMPLE_SERIES",
    "Aborted",
    "Branch",
    "BranchMappingWarning",
    "Clustering",
    "InputError",
    "Matching",
    "MatrixCache",
    "MemoryLimitError",
    "MergeTree",
    "Tracking",
    "__version__",
    "cluster",
    "combined_distance_matrix",
    "distance",
    "distance_matrix",
    "embedding",
    "from_field",
    "lag_profile",
    "load_plugin",
    "match",
    "medoid",
    "outlier_scores",
    "period",
    "read",
    "track",
]
