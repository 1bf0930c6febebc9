"""Path mappings in which matched saddles may first contract nearby arcs. Start at solver.py."""
