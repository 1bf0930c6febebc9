"""Feature ids that hold across members, their tracks and their colours. Start at tracker.py."""
