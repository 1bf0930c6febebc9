"""Merge trees: their normal form, simplification, and construction from scalar fields."""
