"""Decides the links: by the mapping alone, or by all evidence. Start at by_position.py."""
