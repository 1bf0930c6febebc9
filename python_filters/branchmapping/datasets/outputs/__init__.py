"""Results as VTK objects, and where they are drawn. Start at geometry.py."""
