"""What the two solvers with look-ahead share: collapses and their best pairing. Start at listing.py."""
