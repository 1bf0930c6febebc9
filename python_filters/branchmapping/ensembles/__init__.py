"""What a set of members has in common, and how it varies.

Start at statistics.py for what the matrix tells, at barycenter.py for means, and at supertree.py for features.
"""
