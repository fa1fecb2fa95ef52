"""Shortage Events, and the penalties and credits that follow (III.13.7.1.1, III.13.7.2.7.1.2 to .4)."""
