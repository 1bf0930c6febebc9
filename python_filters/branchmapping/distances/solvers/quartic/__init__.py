"""Algorithm 1 of the paper, for a user's cost function. Start at solver.py."""
