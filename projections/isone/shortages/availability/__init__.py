"""What a resource had available in a Shortage Event, and its scores (III.13.7.1)."""
