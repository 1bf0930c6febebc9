"""Files, globs, collections and Cinema databases. Start at vtk_files.py."""
