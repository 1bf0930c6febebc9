"""VTK meshes as fields: their blocks, pieces, cells and arrays. Start at blocks.py."""
