"""The least cost of the costliest edit, over all decompositions. Start at solver.py."""
