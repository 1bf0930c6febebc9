"""Merge trees, their normal form and their thresholds. Start at merge_tree.py."""
