"""Scalar fields on grids and meshes, their merge trees and their regions. Start at field_trees.py.

sweep.py builds a tree from the basins that grid_basins.py (by slabs.py) or graph_basins.py find, and that
merging.py joins. regions.py labels the samples by arcs.py, and measures them by geometry.py.
"""
