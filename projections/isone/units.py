"""Conversions. These are arithmetic, not rules, so they are not parameters."""

KW_PER_MW = 1000
MONTHS_PER_YEAR = 12
MINUTES_PER_HOUR = 60
GALLONS_PER_BARREL = 42
