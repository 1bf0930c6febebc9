"""Which blocks and pieces are one mesh, and that mesh. Start at parts.py."""
