"""How work runs: the engine, threads, ranks, progress and the memory limit. Start at engines.py."""
