"""The files that the ISO and the EIA publish."""
