"""The VTK algorithms behind the plugin. They run without ParaView too. Start at branch_mapping.py."""

from .backdrop import Backdrop
from .branch_mapping import BranchMapping
from .compare_members import CompareMembers
from .heat_map import DistanceHeatMap
from .summaries import ClusterCenters, KeyFrames, SelfSimilarity, SummaryTree

__all__ = [
    "Backdrop",
    "BranchMapping",
    "ClusterCenters",
    "CompareMembers",
    "DistanceHeatMap",
    "KeyFrames",
    "SelfSimilarity",
    "SummaryTree",
]
