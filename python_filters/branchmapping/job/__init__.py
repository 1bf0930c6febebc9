"""The one path from sources to results, which `bm.read`, the filter and the command share. Start at series.py."""
