"""Charges on resources that fall short of their commitments day by day, and their credit to load."""
