"""How trees are averaged, for each method that allows it. Start at space.py, then descent.py."""
