"""The costs and methods, and the distance and mapping of two trees. Start at pairwise.py, then planning.py."""
