"""The summaries of a study, as their filters and commands run them. Start at kinds.py."""
