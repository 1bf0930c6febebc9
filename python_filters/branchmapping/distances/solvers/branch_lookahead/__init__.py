"""Branch mappings in which matched saddles may first pull nearby saddles down. Start at solver.py."""
