"""Pay-for-Performance, from June 2018 (III.13.7.2 to III.13.7.4 of the 2026 text)."""
