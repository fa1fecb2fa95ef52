"""Charges to load, and Capacity Transfer Rights (III.13.7.3)."""
