"""Compare merge trees with the branch mapping distance, and track their maxima."""

from .errors import Aborted, BranchMappingWarning, InputError, MemoryLimitError
from .trees.merge_tree import MergeTree
from .version import __version__

__all__ = [
    "Aborted",
    "BranchMappingWarning",
    "InputError",
    "MemoryLimitError",
    "MergeTree",
    "__version__",
]
