"""The paper's three experiments, on data of our own. `python -m experiments` runs them."""
