"""Speed and memory, measured while the values are checked. `python -m benchmarks` runs it all."""
