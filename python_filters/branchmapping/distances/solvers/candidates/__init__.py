"""Candidate lists, for the other named costs and for path mappings. Start at solver.py."""
