"""Alignments of unordered trees whose nodes are labelled by their arcs. Start at solver.py."""
