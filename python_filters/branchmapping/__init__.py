"""Compare merge trees with the branch mapping distance, and track their maxima."""

from .distances.comparison import METHODS
from .distances.costs import COSTS, Branch
from .distances.matrix.all_pairs import distance_matrix
from .distances.matrix.cache import MatrixCache
from .distances.matrix.combined import combined_distance_matrix
from .distances.pairwise import Matching, distance, match
from .ensembles.clustering import Clustering, cluster
from .ensembles.statistics import embedding, lag_profile, medoid, outlier_scores, period
from .errors import Aborted, BranchMappingWarning, InputError, MemoryLimitError
from .fields.field_trees import from_field
from .job.reading import read
from .pv.loading import load_plugin
from .resources import SAMPLE_SERIES
from .tracking.tracker import track
from .tracking.tracks import Tracking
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
