"""The VTK algorithms behind the plugin. They run without ParaView too. Start at branch_mapping.py."""

from .branch_mapping import BranchMapping
from .compare_members import CompareMembers
from .heat_map import DistanceHeatMap

__all__ = ["BranchMapping", "CompareMembers", "DistanceHeatMap"]
