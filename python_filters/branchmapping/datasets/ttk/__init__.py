"""TTK's nodes, arcs and segmentations as merge trees. Start at trees.py."""
