"""What a set of members has in common, and how it varies. Start at statistics.py."""
