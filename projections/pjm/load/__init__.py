"""Zonal obligations and prices, Capacity Transfer Rights, and the charges to load."""
