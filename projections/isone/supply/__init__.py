"""Capacity Supply Obligations and what they are paid (III.13.7.2.1 to .2.6, III.13.2.5.2.5)."""
