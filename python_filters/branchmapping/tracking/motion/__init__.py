"""Predicts where each maximum goes and where it came from. Start at expectation.py."""
