"""Conversions. These are arithmetic, not rules, so they are not parameters."""

KW_PER_MW = 1000
MONTHS_PER_YEAR = 12
# For a slip's likely unit. A rule counts its own period's days.
DAYS_PER_YEAR = 365
MINUTES_PER_HOUR = 60
GALLONS_PER_BARREL = 42
