"""Small data sets, and seeded generators of larger ones. See README.md in this folder."""
