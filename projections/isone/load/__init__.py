"""Charges to load, and Capacity Transfer Rights (III.13.7.3, later III.13.7.5).

`method` chooses between the monthly price of the modules here and, from June 2022, the rates in `daily`.
"""
