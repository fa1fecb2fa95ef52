"""The monthly close, unattended."""
