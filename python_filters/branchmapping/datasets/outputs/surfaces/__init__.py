"""The boundaries of the regions: closed surfaces in a volume, closed lines on a surface. Start at assembly.py."""
