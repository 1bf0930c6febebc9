"""Compare merge trees with the branch mapping distance, and track their maxima."""

from .datasets.reading import read
from .distances.combined import combined_distance_matrix
from .distances.comparison import METHODS
from .distances.costs import COSTS, Branch
from .distances.matrix import MatrixCache, distance_matrix
from .distances.pairwise import Matching, distance, match
from .errors import Aborted, BranchMappingWarning, InputError, MemoryLimitError
from .trees.fields import from_field
from .trees.merge_tree import MergeTree
from .version import __version__

__all__ = []
