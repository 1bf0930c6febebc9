"""What `Series` needs on its way through the steps: threads, runs, blanks, kept regions. Start at builders.py."""
