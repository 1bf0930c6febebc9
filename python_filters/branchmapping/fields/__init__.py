"""Scalar fields on grids and meshes, their merge trees and their regions. Start at field_trees.py."""
