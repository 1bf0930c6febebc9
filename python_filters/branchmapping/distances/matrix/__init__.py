"""All distances among many trees: tiles, cache and checkpoint. Start at all_pairs.py."""
