"""Optimal assignments in which either side may stay unmatched. Start at dense.py."""
