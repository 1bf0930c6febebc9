"""Compare merge trees with the branch mapping distance, and track their maxima."""

from .distances.comparison import METHODS
from .distances.costs import COSTS, Branch
from .distances.matrix.all_pairs import distance_matrix
from .distances.matrix.cache import MatrixCache
from .distances.matrix.combined import combined_distance_matrix
from .distances.pairwise import Matching, distance, match
from .ensembles.barycenter import Barycenter, barycenter, geodesic
from .ensembles.clustering import Clustering, cluster
from .ensembles.key_frames import KeyFrames, key_frames
from .ensembles.kmeans import KMeans, kmeans
from .ensembles.self_similarity import SelfSimilarity, self_similarity
from .ensembles.statistics import embedding, lag_profile, medoid, outlier_scores, period
from .ensembles.supertree import Supertree, supertree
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
    "Barycenter",
    "Branch",
    "BranchMappingWarning",
    "Clustering",
    "InputError",
    "KMeans",
    "KeyFrames",
    "Matching",
    "MatrixCache",
    "MemoryLimitError",
    "MergeTree",
    "SelfSimilarity",
    "Supertree",
    "Tracking",
    "__version__",
    "barycenter",
    "cluster",
    "combined_distance_matrix",
    "distance",
    "distance_matrix",
    "embedding",
    "from_field",
    "geodesic",
    "key_frames",
    "kmeans",
    "lag_profile",
    "load_plugin",
    "match",
    "medoid",
    "outlier_scores",
    "period",
    "read",
    "self_similarity",
    "supertree",
    "track",
]
