"""The methods on the elder-rule decomposition. Start at solver.py."""
