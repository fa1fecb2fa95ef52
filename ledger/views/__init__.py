"""The ledger at a position under some rules: settling, replaying and sweeping."""
