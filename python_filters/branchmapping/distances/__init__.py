"""Costs, recurrences, matchings and distance matrices."""
