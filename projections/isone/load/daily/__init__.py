"""Charges to load from June 2022: ten rates on a daily obligation (III.13.7.5.1.1)."""
