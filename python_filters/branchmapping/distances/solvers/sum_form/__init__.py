"""The quadratic recurrence, for costs that are a sum. Start at solver.py."""
