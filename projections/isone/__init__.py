"""ISO New England's Forward Capacity Market: section III.13 of Market Rule 1."""
