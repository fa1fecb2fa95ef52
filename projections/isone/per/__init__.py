"""Peak Energy Rent (III.13.7.2.7.1.1)."""
