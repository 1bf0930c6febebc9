"""What all summaries use. Start at roster.py."""
